"""Reads an agent's life as formats 1 and 2 stored it. Its parts are arrays, by position."""

from typing import Any

from msgspec import Raw, convert, msgpack

from worthit.agent.account.breaks import Breaks
from worthit.agent.account.clock import Clock
from worthit.agent.account.span import Span
from worthit.agent.account.timeline import Arrival, Timeline
from worthit.agent.account.uptake import DURING_WORK, END, Advice, Fate, Uptake
from worthit.agent.life import Life

Stored = list[Any]


def life(data: Raw) -> Life:
    """The check of units starts afresh. Format 1 ended at the level, and so does all after it."""
    stored = msgpack.decode(data)
    *counts, waits, floor, level = stored[:7]
    upgraded = convert([*counts, [], floor, level], Life)
    upgraded.timeline = timeline = _timeline(waits, upgraded.serial)
    if len(stored) > 7:
        clock, repeats, uptake, slots, earnings, _, checkup, _, observed, _ = stored[7:]
        upgraded = convert(
            [*counts, [], floor, level, repeats, earnings, [], checkup, observed], Life
        )
        upgraded.timeline, upgraded.checkup.was_corrected = timeline, True
        timeline.clock = convert(clock, Clock)
        _fill_in(timeline.uptake, uptake, slots)
    return upgraded


def _timeline(waits: Stored, serial: int) -> Timeline:
    last_at, _, task_ends, gaps_s, hours, _, done = waits + [b"", None, None][len(waits) - 4 :]
    if last_at is None:
        return Timeline()
    # These only hold the slot. Format 1 kept them past their reports, and counted no uptake.
    advised = [Advice(n, min(last_at, end), end, None, DURING_WORK) for n, end in task_ends.items()]
    return Timeline(
        [Arrival(last_at, serial, None, 0.0, 0.0)],
        [] if done is None else [convert(done, Span)],
        Uptake(sorted(advised, key=END)),
        Breaks(gaps_s, bytearray(hours)),
        heard_at=last_at,
    )


def _fill_in(uptake: Uptake, stored: Stored, slots: Stored) -> None:
    uptake.advised, uptake.lost, uptake.queued, uptake.chances_to_queue = stored[:4]
    uptake.unreported, advice, _ = stored[4:]
    expected, latest, uptake.late_s, uptake.phantom_s, done, uptake.lapsed, uptake.repeated = slots
    uptake.done, uptake.lapsed = (
        done or max(uptake.advised - uptake.unreported, 0),
        uptake.lapsed * bool(done),
    )
    ends = {each.serial: each.end for each in uptake.open}
    uptake.open = [Advice(n, at, ends.get(n, at), None, Fate(fate)) for n, at, _, fate in advice]
    # A slot's task was given up after eight times its estimate, which tells when it began.
    given_up = {serial: at for at, serial in latest}
    uptake.open += [
        Advice(n, end - (given_up[n] - end) / 7, end) for end, n in expected if n in given_up
    ]
    uptake.open.sort(key=END)
