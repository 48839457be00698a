"""The agents that a worker keeps live, least recently used first out.

An agent's memory is estimated from what it stores. That can be wrong by several times, depending on
its policy and its features, and weighing it takes longer than a request. So a sample is weighed as
the cache changes, which corrects all estimates.
"""

import time
from collections import OrderedDict
from random import Random

from worthit.store.draft import Draft
from worthit.store.weighing import weigh

BYTES_PER_AGENT = 8_000
BYTES_PER_SNAPSHOT_BYTE = 3
# The allocator cannot use every gap that evicted agents leave.
USABLE_SHARE = 0.88

WEIGHINGS_PER_FILL = 1000
WEIGHINGS_REMEMBERED = 12
SHARE_OF_TIME = 0.03
"""The most that weighing may take."""


class Cache:
    """A copy is taken out while it is worked on, and comes back only after a confirmed commit."""

    def __init__(self, max_bytes: int) -> None:
        self._drafts: OrderedDict[str, Draft] = OrderedDict()
        self._max_bytes = max_bytes * USABLE_SHARE
        self._estimated = 0
        self._correction, self._weighings = 1.0, 0
        self._growth_allowed = self._weighs_from = 0.0
        """Until the next weighing: in bytes, and by the processor's clock."""
        self._sample: list[str] = []
        self._chance = Random(0)

    def take(self, agent_id: str) -> Draft | None:
        draft = self._drafts.pop(agent_id, None)
        if draft is not None:
            self._estimated -= draft.estimated_bytes
        return draft

    def put(self, agent_id: str, draft: Draft) -> None:
        stored = draft.snapshot_bytes + draft.outlook.size
        size = BYTES_PER_AGENT + BYTES_PER_SNAPSHOT_BYTE * stored + draft.record_bytes
        if size > self._max_bytes:
            return
        self._growth_allowed -= abs(size - draft.estimated_bytes)
        self._drafts[agent_id], draft.estimated_bytes = draft, size
        self._estimated += size
        if self._growth_allowed < 0:
            self._growth_allowed = self._max_bytes / WEIGHINGS_PER_FILL
            if (started := time.thread_time()) >= self._weighs_from:
                self._weigh_one()
                self._weighs_from = started + (time.thread_time() - started) / SHARE_OF_TIME
        while self._estimated * self._correction > self._max_bytes:
            self._estimated -= self._drafts.popitem(last=False)[1].estimated_bytes

    def _weigh_one(self) -> None:
        """The chance to be weighed goes by size, so the mean of the errors is the whole's."""
        if not self._sample:
            sizes = [draft.estimated_bytes for draft in self._drafts.values()]
            self._sample = self._chance.choices(list(self._drafts), sizes, k=WEIGHINGS_REMEMBERED)
        if (draft := self._drafts.get(self._sample.pop())) is not None:
            self._weighings = min(self._weighings + 1, WEIGHINGS_REMEMBERED)
            error = weigh(draft) / draft.estimated_bytes
            self._correction += (error - self._correction) / self._weighings
