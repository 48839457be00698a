import numpy as np
import pytest

from worthit_tools.errors import UserError
from worthit_tools.replay.hindsight import best_threshold

PAY = np.random.default_rng(0).uniform(4, 12, 300).round(2)
STEADY = "minutes,pay,waited_s\n" + "".join(f"15,{pay},1800\n" for pay in PAY)
QUICKLY = ("--policy", "accept_all")


@pytest.mark.parametrize(
    ("slips", "are_wild"),
    [("900,9,1800\n" * 3, True), ("15,4000,1800\n", True), ("140,3,1800\n" * 3, False)],
    ids=["meter left on", "lost decimal mark", "long but not wild"],
)
def test_a_gain_that_a_few_rows_make_is_not_the_advice(said, replayed, saved, slips, are_wild):
    path = saved(STEADY + slips)
    (result,) = replayed(path, *QUICKLY)["results"]
    assert (
        result["policies"]["hindsight"]["gain"]
        > 0.02 * result["policies"]["accept_all"]["per_hour"]
    )
    assert min(result["few_rows"]["lines"]) == 302
    assert result["few_rows"]["are_wild"] == are_wild
    text = said(path, *QUICKLY)
    assert text.startswith(
        "Tomorrow, take every task like these. Being choosy gains almost nothing"
    )
    assert ("so these figures leave out" if are_wild else "The gain rests on") in text


def test_a_wild_row_does_not_set_the_rule_for_tomorrow(replayed, saved):
    flags = (*QUICKLY, "--offers-per-hour", 30)
    (clean,) = replayed(saved(STEADY), *flags)["results"]
    (slipped,) = replayed(saved(STEADY + "15,4000,1800\n"), *flags)["results"]
    assert slipped["best_threshold_per_hour"] > 5 * clean["best_threshold_per_hour"]
    assert slipped["rule"] == clean["rule"]


def test_the_result_without_wild_rows_is_that_of_drop_wild(replayed, saved):
    path = saved(STEADY + "900,9,1800\n")
    few = replayed(path, *QUICKLY)["results"][0]["few_rows"]
    dropped = replayed(path, *QUICKLY, "--drop-wild")["results"][0]
    assert few["best_threshold_per_hour"] == dropped["best_threshold_per_hour"]
    assert dropped["few_rows"] is None


def test_a_gain_from_many_rows_raises_no_doubt(replayed, example):
    assert replayed(example, *QUICKLY)["results"][0]["few_rows"] is None


@pytest.mark.parametrize("seed", range(3))
def test_the_range_holds_the_threshold_of_the_whole_market(replayed, saved, seed):
    random = np.random.default_rng(seed)
    pay, waits_s = random.lognormal(2, 0.5, 2000), random.exponential(300, 2000)
    # A driver who prefers good pay, but misses offers too.
    taken = np.flatnonzero((pay > 7) & (random.random(2000) < 0.5))
    logged_s = np.diff(waits_s.cumsum()[taken], prepend=0)
    rows = "".join(f"15,{p:.4f},{w:.1f}\n" for p, w in zip(pay[taken], logged_s, strict=True))
    flags = (*QUICKLY, "--acceptance-rate", f"{len(taken) / 20}%")
    (result,) = replayed(saved(f"minutes,pay,waited_s\n{rows}"), *flags)["results"]
    unseen = result["unseen_offers"]
    assert unseen["offers_per_hour"] == pytest.approx(12, rel=0.1)
    assert unseen["threshold_low"] == result["best_threshold_per_hour"]
    whole = best_threshold(pay, np.full(2000, 900.0), waits_s.sum())
    assert unseen["threshold_low"] < whole < unseen["threshold_high"]


def test_a_given_offer_rate_already_counts_the_declined_offers(replayed, saved):
    flags = (*QUICKLY, "--offers-per-hour", 8, "--acceptance-rate", 0.25)
    (result,) = replayed(saved(STEADY), *flags)["results"]
    at_two_an_hour = replayed(saved(STEADY), *QUICKLY)["results"][0]["best_threshold_per_hour"]
    assert result["unseen_offers"] == {
        "acceptance_rate": 0.25,
        "offers_per_hour": 8,
        "threshold_low": at_two_an_hour,
        "threshold_high": result["best_threshold_per_hour"],
    }


def test_declined_offers_of_unknown_pay_give_the_acceptance_rate(replayed, saved):
    rows = "15,9,yes,600\n,,no,600\n,,no,600\n" * 10
    (result,) = replayed(saved(f"minutes,pay,accepted,waited_s\n{rows}"), *QUICKLY)["results"]
    assert result["unseen_offers"]["acceptance_rate"] == pytest.approx(1 / 3)
    assert result["unseen_offers"]["offers_per_hour"] == pytest.approx(6)


def test_the_hidden_offers_are_named_beside_the_advice(said, saved):
    advice, _, _ = said(saved(STEADY), *QUICKLY).partition("95% range")
    assert "--acceptance-rate" in advice


@pytest.mark.parametrize("rate", ["0", "-5", "140%", "most", "nan", ""])
def test_an_impossible_acceptance_rate_is_refused(worthit, example, rate):
    with pytest.raises(UserError, match="such as 35%"):
        worthit("replay", example, f"--acceptance-rate={rate}")
