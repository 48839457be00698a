"""The Python SDK is written by hand, so it is held against the OpenAPI document."""

import inspect
from typing import get_type_hints

import httpx
import pytest

import worthit_client as sdk
from worthit_client import state

TYPE_BY_SCHEMA = {
    "Offer": sdk.OfferItem,
    "OfferedTask": sdk.Task,
    "Report": sdk.ReportItem,
    "Answer": sdk.Answer,
    "Choice": sdk.Choice,
    "Receipt": sdk.Receipt,
    "Settings": sdk.Settings,
    "GroupSettings": sdk.GroupSettings,
    "OfferLimits": sdk.Limits,
    "AgentState": sdk.Agent,
    "AgentSummary": sdk.AgentSummary,
    "GroupState": sdk.Group,
    "PayBand": state.PayBand,
    "PastTask": sdk.PastTask,
    "PastReport": state.PastReport,
    "Outlook": sdk.Outlook,
    "HourView": state.OutlookHour,
    "PlaceView": state.OutlookPlace,
    "PlaceHour": state.PlaceHour,
}
FOR_MONITORS = {"GET /healthz", "GET /metrics"}
ARGUMENTS = {
    "agent_id": "{agent_id}",
    "group_id": "{group_id}",
    "task_id": "ride",
    "settings": {},
    **{name: [] for name in ("offers", "reports", "records")},
}


@pytest.fixture(scope="module")
def document(http):
    return http.get("/openapi.json").json()


def methods(client_type):
    return {name for name, member in vars(client_type).items() if inspect.isfunction(member)}


@pytest.mark.parametrize("name", TYPE_BY_SCHEMA)
def test_a_type_has_the_fields_of_its_schema(document, name):
    fields = get_type_hints(TYPE_BY_SCHEMA[name]).keys() - {"error"}
    assert fields == document["components"]["schemas"][name]["properties"].keys()


def test_every_term_of_a_token_is_an_argument(document):
    terms = document["components"]["schemas"]["TokenRequest"]["properties"]
    assert terms.keys() <= inspect.signature(sdk.Client.issue_token).parameters.keys()


def test_every_route_has_a_method(document):
    called = set()

    def refuse(request):
        called.add(f"{request.method} {request.url.path}")
        return httpx.Response(401)

    client = sdk.Client(transport=httpx.MockTransport(refuse))
    for name in methods(sdk.Client) - {"close", "deliver"}:
        if not name.startswith("_"):
            method = getattr(client, name)
            needed = [
                ARGUMENTS[key] for key in inspect.signature(method).parameters if key in ARGUMENTS
            ]
            with pytest.raises(sdk.AccessError):
                list(method(*needed))
    routes = {f"{verb.upper()} {path}" for path, on in document["paths"].items() for verb in on}
    assert {route for route in routes - FOR_MONITORS if not route.startswith("HEAD")} == called


def test_the_async_client_has_the_same_methods_and_arguments():
    for name in methods(sdk.Client) - {"close"}:
        if not name.startswith("_"):
            blocking, awaited = (getattr(kind, name) for kind in (sdk.Client, sdk.AsyncClient))
            assert inspect.signature(blocking).parameters == inspect.signature(awaited).parameters
