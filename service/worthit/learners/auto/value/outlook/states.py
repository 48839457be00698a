"""The states that a free agent can be in: at a place, or wherever a task from one has left it."""

from collections import Counter
from collections.abc import Sequence

from worthit.learners.auto.tuning import Tuning
from worthit.learners.auto.value.outlook.atlas import ELSEWHERE, Atlas, draw_atlas
from worthit.learners.auto.value.outlook.history import History
from worthit.learners.base import Place


class States:
    """`ELSEWHERE`, then the atlas's places, then one state for each of `blind_starts`.

    A blind start is a place whose offers often hide their destination. "After a task from there"
    is then learned like any place: how long the next wait is, and where it ends.
    """

    def __init__(self, atlas: Atlas, blind_starts: Sequence[int]) -> None:
        self.atlas = atlas
        self.blind_starts = list(blind_starts)
        first = len(atlas.places) + 1
        self.after_blind = {start: state for state, start in enumerate(blind_starts, first)}

    def __len__(self) -> int:
        return 1 + len(self.atlas.places) + len(self.blind_starts)

    def of(self, place: Place | None, last_known: int | None) -> int:
        """The state of an agent that gets an offer."""
        if place is not None:
            return self.atlas.state(place)
        return ELSEWHERE if last_known is None else last_known

    def after(self, start: int, destination: Place | None) -> int:
        """The state that a task leaves the agent in."""
        if destination is not None:
            return self.atlas.state(destination)
        return self.after_blind.get(start, ELSEWHERE)


def choose_states(histories: Sequence[History], most: int, quorum: int, tuning: Tuning) -> States:
    """At most `most` states beside `ELSEWHERE`."""
    mentions: list[Counter[Place]] = []
    blind: Counter[Place] = Counter()
    for history in histories:
        named = [offer.place for offer in history.offers]
        named += [offer.destination for offer in history.offers]
        mentions.append(Counter(place for place in named if place is not None))
        blind.update(
            offer.place
            for offer in history.offers
            if offer.destination is None and offer.place is not None
        )
    offers = sum(len(history.offers) for history in histories)
    atlas = draw_atlas(mentions, most - most * blind.total() // (2 * offers), quorum, tuning)
    starts: Counter[int] = Counter()
    for place, count in blind.items():
        starts[atlas.state(place)] += count
    commonest = starts.most_common(most - len(atlas.places))
    return States(atlas, [s for s, count in commonest if count >= tuning.fewest_mentions])
