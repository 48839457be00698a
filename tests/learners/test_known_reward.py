import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.learners.driving import learner_of, put, reloaded, seeded
from tests.learners.plain_models import Algorithm1, root
from worthit.learners.base import Offer, UnplaceableOfferError
from worthit.learners.paper.profitability import MAX_ENTRIES, ProfitabilityIndex

# So few values make ties common, with one another and with the root.
QUARTERS = st.tuples(st.integers(0, 6), st.integers(-3, 9)).map(lambda t: (t[0] / 4, t[1] / 4))


def feed(learner, hours, quotes):
    offers = zip(hours.tolist(), quotes.tolist(), strict=True)
    return [put(learner, Offer(x * 3600, quote)).accept for x, quote in offers]


def exact_root(hours, quotes):
    return root(list(zip(quotes.tolist(), hours.tolist(), strict=True)), len(hours))


@seeded(100)
@given(st.lists(QUARTERS, max_size=30), st.sampled_from([0.25, 1.0, 2.0, 16.0]))
def test_decisions_are_those_of_the_plain_formula_even_at_ties(offers, offers_per_hour):
    learner, model = learner_of("known_reward", offers_per_hour), Algorithm1()
    for hours, quote in offers:
        verdict = put(learner, Offer(hours * 3600, quote))
        accept, threshold = model.offer(hours, quote, 1 / offers_per_hour)
        assert (verdict.accept, verdict.threshold_per_hour) == (accept, threshold)
        assert learner.threshold_per_hour == threshold


def test_a_learned_offer_rate_is_one_over_the_mean_wait():
    learner, model = learner_of("known_reward", None), Algorithm1()
    waits = []
    for wait, hours, quote in np.random.default_rng(0).exponential(size=(80, 3)).tolist():
        waits.append(wait)
        verdict = put(learner, Offer(hours * 3600, quote, waited_s=wait * 3600))
        accept, threshold = model.offer(hours, quote, np.mean(waits))
        assert (verdict.accept, verdict.threshold_per_hour) == (accept, pytest.approx(threshold))


def test_time_is_free_until_a_wait_is_known():
    learner = learner_of("known_reward", None)
    assert [put(learner, Offer(600, quote)).accept for quote in (50, 0, -1)] == [True, True, False]
    assert learner.threshold_per_hour == 0


def test_the_best_pay_is_taken_even_when_there_is_never_a_wait():
    learner = learner_of("known_reward", None)
    assert all(put(learner, Offer(700, 0.1, waited_s=0)).accept for _ in range(200))


def test_equal_pay_per_hour_takes_one_entry():
    learner = learner_of("known_reward")
    for hours in range(1, 100):
        put(learner, Offer(hours * 3600, hours * 20))
    assert learner.portrait().details["index_entries"] == 1


def test_the_cost_of_distance_comes_off_the_quote():
    learner = learner_of("known_reward", cost_per_distance=0.5)
    verdict = put(learner, Offer(3600, quote=30, distance=20))
    assert (verdict.threshold_per_hour, verdict.break_even) == (10, 20)


def test_an_offer_without_a_quote_is_refused_by_name():
    with pytest.raises(UnplaceableOfferError) as refusal:
        learner_of("known_reward").decide(Offer(600))
    assert refusal.value.field == "quote"


def test_a_huge_entry_that_leaves_the_sums_leaves_no_error_behind():
    index = ProfitabilityIndex()
    index.add(reward=0.1, hours=1e-17)
    index.add(reward=1e12, hours=1e5)
    index.settle(idle_h=1.0)
    index.settle(idle_h=1e-12)
    assert index.root(idle_h=1e-12) == pytest.approx(0.1 / (1e-12 + 1e-17), rel=1e-12)


def test_a_full_index_stays_exact_in_a_steady_market():
    hours = np.random.default_rng(1).uniform(0, 3, 12_000)
    learner = learner_of("known_reward")
    feed(learner, hours, hours - 0.5)
    assert learner.portrait().details["index_entries"] <= MAX_ENTRIES
    assert learner.threshold_per_hour == pytest.approx(exact_root(hours, hours - 0.5), rel=1e-12)


@pytest.mark.parametrize("factor", [0.2, 3.0])
def test_a_root_that_moves_into_merged_entries_stays_close(factor):
    generator = np.random.default_rng(2)
    hours = generator.uniform(0, 3, 16_000)
    quotes = hours * generator.lognormal(size=16_000) * np.repeat([1, factor], 8_000)
    learner = learner_of("known_reward")
    feed(learner, hours, quotes)
    assert learner.threshold_per_hour == pytest.approx(exact_root(hours, quotes), rel=1e-5)


def test_bounds_on_pay_shrink_the_index_and_change_no_decision():
    hours = np.random.default_rng(3).uniform(0, 3, 2048)
    folding = learner_of("known_reward", min_reward=-0.5, max_reward=2.5)
    plain = learner_of("known_reward")
    assert feed(folding, hours, hours - 0.5) == feed(plain, hours, hours - 0.5)
    assert folding.view()["index_entries"] < plain.view()["index_entries"] / 2


def test_a_reload_of_a_merged_index_changes_no_later_decision():
    before, after = np.random.default_rng(4).uniform(0, 3, (2, 4000))
    learner = learner_of("known_reward")
    feed(learner, before, before - 0.5)
    copy = reloaded(learner)
    assert feed(copy, after, 2 * after - 0.5) == feed(learner, after, 2 * after - 0.5)
    assert copy.dump() == learner.dump()
