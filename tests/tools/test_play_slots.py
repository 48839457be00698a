"""A stream of offers, put to an agent with several slots."""

import numpy as np

from worthit.agent.settings import Settings
from worthit_tools.advisers.throwaway import open_adviser
from worthit_tools.play import Offers
from worthit_tools.play_slots import play_slots

PAYS = np.array([5.0, 1, 5, 5, 5])
OFFERS = Offers(
    waited_s=np.full(5, 100.0),
    duration_s=np.full(5, 1000.0),
    reward=PAYS,
    quote=PAYS,
    actual_duration_s=np.array([1000, 1000, 150, 1000, 1000.0]),
)


def test_a_slot_is_held_for_the_real_time_and_an_offer_that_finds_none_is_lost():
    rule = Settings(policy={"name": "fixed", "threshold_per_hour": 10}, slots=2)
    with open_adviser(rule) as adviser:
        played = play_slots(adviser, OFFERS, slots=2)
    assert played.accepted.tolist() == [True, False, True, False, True]
    assert played.offered_at_s.tolist() == [100, 200, 300, 400, 500]
