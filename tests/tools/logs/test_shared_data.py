import json

import numpy as np
import pytest

from tests.tools.logs.samples import SHARED_DATA, needs_shared_data
from worthit_tools.errors import UserError
from worthit_tools.logs.hints import Hints
from worthit_tools.logs.reader import read_log

pytestmark = needs_shared_data


@pytest.mark.parametrize(
    ("name", "tasks", "skipped", "seconds", "pay"),
    [
        ("nyc_taxi_2019-03.csv", 6427, 6, 5_538_665, 84_112.37),
        ("chicago_taxi_portal.csv", 1128, 122, 910_684, 13_520.31),
        ("forms/clean.csv", 6, 0, 8811, 101.6),
        ("forms/clean.jsonl", 6, 0, 8811, 101.6),
        ("forms/clock_times_past_midnight.csv", 6, 0, 8811, 101.6),
        ("forms/platform_export_newest_first.csv", 6, 2, 8811, 101.6),
        ("forms/semicolons_decimal_commas.csv", 6, 0, 8811, 101.6),
        ("forms/sheet_with_title_and_total.csv", 6, 0, 8811, 101.6),
        ("forms/worded_durations_utf16.txt", 6, 0, 8811, 101.6),
    ],
)
def test_a_known_file_gives_its_stated_values_with_no_flags(name, tasks, skipped, seconds, pay):
    log = read_log(SHARED_DATA / name)
    assert len(log) == tasks
    assert sum(map(len, log.account.skipped.values())) == skipped
    assert log.duration_s.sum() == seconds
    assert log.reward.sum() == pytest.approx(pay)
    assert isinstance(log.waits, str), "none of these can tell an offer rate"


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("refuse_no_duration.csv", "no task duration"),
        ("refuse_unit_unknown.csv", "--duration-unit"),
    ],
)
def test_a_file_that_cannot_be_read_is_refused_with_the_cause(name, cause):
    with pytest.raises(UserError, match=cause):
        read_log(SHARED_DATA / "forms" / name)


def test_the_fleets_day_gives_its_stated_values():
    log = read_log(SHARED_DATA / "chicago_fleet_2022-03-01.csv")
    assert (len(log), log.duration_s.sum()) == (14_247, 16_287_406)
    assert sum(map(len, log.account.skipped.values())) == 389
    assert log.reward.sum() == pytest.approx(285_469.75)


@pytest.mark.parametrize("kind", ["meanings", "readings"])
def test_each_file_that_is_easily_misunderstood_gives_its_stated_values(kind):
    folder = SHARED_DATA / kind
    for name, right in json.loads((folder / "expected.json").read_text()).items():
        flags = iter(right.get("flags", ()))
        hints = Hints(**{flag.removeprefix("--"): next(flags) for flag in flags})
        if "tasks" not in right:
            with pytest.raises(UserError, match=right["or_refusal_naming"]):
                read_log(folder / name, hints)
            continue
        log = read_log(folder / name, hints)
        if name == "sparse_near_pay.csv":
            # Its other right value: the driver's own column, with only the blanks filled in.
            right["total_reward"] = round(350.79 + 33.12 + 36.40, 2)
        if kind == "readings":
            assert log.busy_s.sum() == right["total_duration_s"], name
        totals = (len(log), log.duration_s.sum(), round(log.reward.sum(), 2))
        assert totals == (right["tasks"], right["total_duration_s"], right["total_reward"]), name


@pytest.mark.parametrize(
    ("name", "per_hour"),
    [("some_idle_rows", 5.6), ("untimed_rows", 16.6), ("active_within_online", 2.3)],
)
def test_a_known_file_gives_its_stated_offer_rate(name, per_hour):
    waits = read_log(SHARED_DATA / "readings" / f"{name}.csv").waits
    assert round(3600 / np.nanmean(waits.seconds), 1) == per_hour
