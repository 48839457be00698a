from itertools import islice

import pytest

from loadtest.warnings import FAULTS, PROMISED_OFFERS, App, offers_until, raised
from tests.agent.driver import GOOD, Driver
from worthit.agent.settings import Settings


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_raises_its_warning_within_30_offers_for_most_agents(name):
    code, fault = FAULTS[name]
    offers = [offers_until(code, App(seed, fault), PROMISED_OFFERS) for seed in range(7)]
    assert sum(count <= PROMISED_OFFERS for count in offers) >= 5


def test_clean_use_raises_no_warning():
    assert [raised(App(seed), 300) for seed in range(12)] == [set()] * 12


@pytest.mark.parametrize(
    ("code", "fault"),
    [
        ("wrong_clock", {"at": -3600}),
        ("wrong_unit", {"reward": 100 * GOOD}),
        ("missing_reports", None),
    ],
)
def test_a_warning_clears_once_the_calls_are_right(code, fault):
    driver = Driver()
    for n in range(70):
        task = driver.offered(700 * n, GOOD + n)
        if n >= 20 or fault is not None:
            report = {"reward": GOOD, "at": 600} | (fault if n < 20 else {})
            driver.reports(task, report["reward"], at=700 * n + report["at"])
        if n == 19:
            assert driver.agent.warnings == (code,)
    assert driver.agent.warnings == ()


def test_more_slots_clear_the_warning_about_them():
    code, fault = FAULTS["Tasks overlap"]
    app = App(0, fault)
    assert code in list(islice(app.warnings(), PROMISED_OFFERS))[-1]
    app.agent.configure(Settings(slots=5), reset=False, experience=None)
    assert code not in app.agent.warnings
