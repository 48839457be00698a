"""The Python SDK is written by hand, so it is held against the OpenAPI document."""

import inspect
import re
from typing import get_type_hints

import httpx
import pytest

import worthit_client as sdk
from tests.manual.pages import ROOT
from worthit_client import models, state

TYPE_BY_SCHEMA = {
    "Offer": sdk.OfferItem,
    "OfferedTask": sdk.Task,
    "Report": sdk.ReportItem,
    "Answer": sdk.Answer,
    "Choice": sdk.Choice,
    "Receipt": sdk.Receipt,
    "Idle": sdk.IdleItem,
    "Move": sdk.Move,
    "Guidance": sdk.Guidance,
    "Option": models.Option,
    "Settings": sdk.Settings,
    "GroupSettings": sdk.GroupSettings,
    "OfferLimits": sdk.Limits,
    "AgentState": sdk.Agent,
    "AgentSummary": sdk.AgentSummary,
    "GroupState": sdk.Group,
    "PayBand": state.PayBand,
    "PastTask": sdk.PastTask,
    "PastReport": state.PastReport,
    "Calendar": sdk.Calendar,
    "Booking": state.Booking,
    "Period": state.CalendarPeriod,
    "Impact": sdk.Impact,
    "ImpactFigure": state.ImpactFigure,
    "ImpactDay": state.ImpactDay,
    "ImpactArm": state.ImpactArm,
    "Outlook": sdk.Outlook,
    "HourView": state.OutlookHour,
    "PlaceView": state.OutlookPlace,
    "PlaceHour": state.PlaceHour,
}
ADDED_BY_THE_CLIENT = {"Guidance": {"is_fallback", "warnings"}}
METHODS = {name for name, each in vars(sdk.Client).items() if callable(each) and name[0] != "_"}
FOR_MONITORS = {"GET /healthz", "GET /metrics"}
ARGUMENTS = {
    "agent_id": "{agent_id}",
    "group_id": "{group_id}",
    "task_id": "ride",
    "settings": {},
    **{name: [] for name in ("offers", "reports", "questions", "records")},
}


@pytest.fixture(scope="module")
def document(http):
    return http.get("/openapi.json").json()


@pytest.mark.parametrize("name", TYPE_BY_SCHEMA)
def test_a_type_has_the_fields_of_its_schema(document, name):
    fields = get_type_hints(TYPE_BY_SCHEMA[name]).keys() - {
        "error",
        *ADDED_BY_THE_CLIENT.get(name, ()),
    }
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
    for name in METHODS - {"close", "deliver"}:
        method = getattr(client, name)
        keys = [key for key in inspect.signature(method).parameters if key in ARGUMENTS]
        with pytest.raises(sdk.AccessError):
            list(method(*(ARGUMENTS[key] for key in keys)))
    routes = {f"{verb.upper()} {path}" for path, on in document["paths"].items() for verb in on}
    assert {route for route in routes - FOR_MONITORS if not route.startswith("HEAD")} == called


def test_the_typescript_client_has_the_same_methods():
    source = (ROOT / "clients/typescript/src/client.ts").read_text()
    names = re.findall(r"^  (?:async )?(\w+)\(", source, re.MULTILINE)
    in_snake_case = {re.sub("(?=[A-Z])", "_", name).lower() for name in names}
    assert METHODS - in_snake_case == {"close", "export_records", "import_records"}
