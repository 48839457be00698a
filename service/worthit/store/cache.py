"""The agents that a worker keeps live, least recently used first out."""

from collections import OrderedDict

from worthit.store.draft import Draft

# An estimate of a live agent's memory, fitted to the `auto` policy.
BYTES_PER_AGENT = 8_000
BYTES_PER_SNAPSHOT_BYTE = 3


class Cache:
    """A copy is taken out while it is worked on, and comes back only after a confirmed commit."""

    def __init__(self, max_bytes: int) -> None:
        self._drafts: OrderedDict[str, Draft] = OrderedDict()
        self._free_bytes = max_bytes

    def take(self, agent_id: str) -> Draft | None:
        draft = self._drafts.pop(agent_id, None)
        if draft is not None:
            self._free_bytes += _size(draft)
        return draft

    def put(self, agent_id: str, draft: Draft) -> None:
        self._drafts[agent_id] = draft
        self._free_bytes -= _size(draft)
        while self._free_bytes < 0:
            self._free_bytes += _size(self._drafts.popitem(last=False)[1])


def _size(draft: Draft) -> int:
    return BYTES_PER_AGENT + BYTES_PER_SNAPSHOT_BYTE * (draft.snapshot_bytes + draft.outlook.size)
