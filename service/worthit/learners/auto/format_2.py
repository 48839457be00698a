"""Reads what format 2 stored. Its level and its pace each had a daily rhythm, which is dropped."""

from msgspec import Raw, msgpack

from worthit.learners.auto import state

MARK = b"\x02"
_LEVEL_RHYTHM, _PACE_RHYTHM = 2, 7

_parts = msgpack.Decoder(list[Raw]).decode


def upgraded(data: bytes) -> bytes:
    """A state, or a group's experience, which is a state and a cost."""
    stored = _parts(data[1:])
    upgrade = _state(stored) if len(stored) > 2 else [_state(_parts(stored[0])), stored[1]]
    return state.MARK + msgpack.encode(upgrade)


def _state(stored: list[Raw]) -> list[object]:
    task, level, explorer = stored[0], _parts(stored[1]), stored[2]
    pace = _parts(level[1])
    del level[_LEVEL_RHYTHM], pace[_PACE_RHYTHM]
    return [task, [level[0], pace, *level[2:]], explorer]
