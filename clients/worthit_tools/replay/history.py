"""An agent's history in a live service, as a log that `worthit replay` reads with no flags."""

from collections.abc import Sequence
from itertools import chain
from pathlib import Path
from typing import Any, TextIO

from worthit_tools.errors import UserError
from worthit_tools.logs.vocabulary import FEATURE_PREFIX
from worthit_tools.replay.sheets import write_csv

Item = dict[str, Any]

_AS_GIVEN = ("quote", "distance", "waited_s", "status", "threshold_per_hour", "reason", "policy")
_COLUMNS = ("task_id", "at", "duration_s", "expected_duration_s", "reward", "advice", *_AS_GIVEN)
_IF_GIVEN = ("starts_at", "platform", "adds_to", "distance_left", "least_quote")


def check_replaceable(path: Path) -> None:
    """A slip of the name must not cost someone their own log."""
    if path.is_file():
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            header = file.readline(1000)
        if header and not header.startswith(",".join(_COLUMNS)):
            raise UserError(f"{path} exists and is no earlier history; name another file")


def write_history(file: TextIO, newest_first: Sequence[Item], cost_per_distance: float) -> None:
    """Every row gets the agent's cost as it is now, which is the one that its advice goes by."""
    costs = {"cost_per_distance": cost_per_distance} if cost_per_distance else {}
    rows = [_row(item) | costs for item in reversed(newest_first)]
    header = list(dict.fromkeys(chain(_COLUMNS, *rows)))
    write_csv(file, header, ([row.get(name) for name in header] for row in rows))


def _row(item: Item) -> Item:
    report = item["report"] or {}
    done = item["status"] == "completed"
    took_s = report.get("duration_s") if done else None
    places = {
        "place": item.get("place"),
        "destination": report.get("place") or item.get("destination"),
        "home": item.get("home"),
    }
    extras = {
        "cost": item.get("cost") if report.get("cost") is None else report["cost"],
        "bonus_earned": report.get("bonus") or None,
        **{name: item.get(name) for name in _IF_GIVEN},
    }
    return {
        "task_id": item["task_id"],
        "at": item["at"],
        "duration_s": item["duration_s"] if took_s is None else took_s,
        "expected_duration_s": item["duration_s"],
        "reward": report["reward"] if done else None,
        # Not "decision": a reader would take that for what the agent did, which `status` tells.
        "advice": item["decision"],
        **{name: item[name] for name in _AS_GIVEN},
        **{name: value for name, value in extras.items() if value is not None},
        **{name: _place(place) for name, place in places.items() if place is not None},
        **{FEATURE_PREFIX + name: value for name, value in (item["features"] or {}).items()},
    }


def _place(place: str | Item) -> str:
    """In brackets, since a cell that begins with a minus sign would pass for a formula."""
    return place if isinstance(place, str) else f"({place['lat']:.5f}, {place['lon']:.5f})"
