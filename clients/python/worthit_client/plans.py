"""What a client does around its calls: catch up, remember, and fall back."""

import time
import uuid
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from itertools import repeat
from typing import Any

from worthit_client import calls
from worthit_client.calls import Call, Plan, T
from worthit_client.errors import (
    NotFoundError,
    UnavailableError,
    WorthitError,
)
from worthit_client.models import Answer, Choice, Delivery, Fallback, Guidance, ModelT, Receipt
from worthit_client.offline import fallback as own
from worthit_client.offline.courier import Courier
from worthit_client.offline.database import IN_MEMORY, Location
from worthit_client.offline.memory import Heard, LastKnown, Memory
from worthit_client.offline.outbox import Outbox
from worthit_client.offline.signal import Signal
from worthit_client.state import Agent
from worthit_client.wire import Json, given

OUTBOX_FULL = "outbox_full"


class Planner:
    def __init__(self, fallback: Fallback | None, outbox: Location | None) -> None:
        self.fallback = fallback
        self.signal = Signal()
        self._outbox: Outbox | None = None
        self._memory: Memory | None = None
        self._courier: Courier | None = None
        if outbox is not None:
            self._outbox, self._memory = Outbox(outbox), Memory(outbox)
            self._courier = Courier(self._outbox, self._memory)

    @property
    def awaits_signal(self) -> bool:
        """Whether calls are being answered here, so that none of them would notice its return."""
        return bool(self._stand_in) and self.signal.is_lost

    @property
    def _stand_in(self) -> Fallback | Outbox | None:
        return self.fallback or self._outbox

    def propose(self, fields: Mapping[str, Any]) -> Plan[Answer]:
        offer, now = _with_task_id(fields), time.time()
        result = yield from self._in_turn(calls.propose(offer), [offer], self.fallback)
        return _or_raise(self._answered(offer, result, now))

    def choose(
        self, tasks: Iterable[Mapping[str, Any]], situation: Mapping[str, Any]
    ) -> Plan[Choice]:
        offers = given(situation) | {"offers": [_with_task_id(task) for task in tasks]}
        now = time.time()
        result = yield from self._in_turn(calls.choose(offers), [offers], self.fallback)
        if isinstance(result, Choice):
            self._hear(offers, result)
        elif self.fallback:
            result = own.choose(offers, self.fallback, self._recall(offers), now)
            if not self._keep("/choose", offers, now):
                for answer in result.answers:
                    answer.warnings.append(OUTBOX_FULL)
        return _or_raise(result)

    def complete(self, fields: Mapping[str, Any]) -> Plan[Receipt]:
        report, now = given(fields), time.time()
        result = yield from self._in_turn(calls.complete(report), [report], self._outbox)
        return _or_raise(self._received(report, result, now))

    def idle(self, fields: Mapping[str, Any]) -> Plan[Guidance]:
        question, now = given(fields), time.time()
        result = yield from self._in_turn(calls.idle(question), [question], self._stand_in)
        return _or_raise(self._guided(question, result, now))

    def propose_batch(
        self, items: Iterable[Mapping[str, Any]]
    ) -> Plan[list[Answer | WorthitError]]:
        offers = [_with_task_id(item) for item in items]
        return (yield from self._batch("/propose", Answer, offers, self.fallback, self._answered))

    def complete_batch(
        self, items: Iterable[Mapping[str, Any]]
    ) -> Plan[list[Receipt | WorthitError]]:
        reports = [given(item) for item in items]
        return (yield from self._batch("/complete", Receipt, reports, self._outbox, self._received))

    def idle_batch(self, items: Iterable[Mapping[str, Any]]) -> Plan[list[Guidance | WorthitError]]:
        questions = [given(item) for item in items]
        return (yield from self._batch("/idle", Guidance, questions, self._stand_in, self._guided))

    def deliver(self) -> Plan[Delivery]:
        return (yield from self._courier.deliver()) if self._courier else Delivery(0, 0, [])

    def look_at(self, call: Call[Agent]) -> Plan[Agent]:
        agent: Agent = yield call
        self._hear(agent, agent)
        return agent

    def delete_agent(self, agent_id: str) -> Plan[None]:
        # A retry after a lost answer finds the agent gone, which is what was asked for.
        with suppress(NotFoundError):
            yield calls.delete(calls.agent(agent_id))
        try:
            if self._memory:
                self._memory.forget(str(agent_id))
        finally:
            # This comes last, since it also scrubs the file that the two share.
            if self._outbox:
                self._outbox.forget(str(agent_id))

    def close(self) -> None:
        self.signal = Signal()
        if self._outbox:
            self._outbox.close()
        if self._memory:
            self._memory.close()

    def _batch(
        self,
        path: str,
        kind: type[ModelT],
        bodies: list[Json],
        stand_in: Fallback | Outbox | None,
        settle: Callable[[Json, ModelT | WorthitError, float], ModelT | WorthitError],
    ) -> Plan[list[ModelT | WorthitError]]:
        """With no signal and nothing to stand in, the whole batch fails."""
        now = time.time()
        got = yield from self._in_turn(calls.batch(path, kind, bodies), bodies, stand_in)
        if isinstance(got, UnavailableError) and not stand_in:
            raise got
        pairs = zip(bodies, got if isinstance(got, list) else repeat(got), strict=False)
        return [settle(body, result, now) for body, result in pairs]

    def _in_turn(
        self, call: Call[T], bodies: list[Json], stand_in: Fallback | Outbox | None
    ) -> Plan[T | UnavailableError]:
        """The call goes after what its agents have waiting, so the service sees a day in order."""
        self.signal.used()
        if stand_in and self.signal.is_lost:
            return UnavailableError("the signal is lost")
        try:
            if self._courier:
                for agent_id in dict.fromkeys(map(_agent_of, bodies)):
                    yield from self._courier.catch_up(agent_id, [])
            result: T = yield call
        except UnavailableError as error:
            return error
        return result

    def _answered(
        self, offer: Json, result: Answer | WorthitError, now: float
    ) -> Answer | WorthitError:
        if isinstance(result, Answer):
            self._hear(offer, result)
        elif isinstance(result, UnavailableError) and self.fallback:
            if offer.get("taken") and not self._outbox:
                # The app must not think that its booking was entered.
                return result
            result = own.decide(offer, self.fallback, self._recall(offer), now)
            if not self._keep("/propose", offer, now):
                result.warnings.append(OUTBOX_FULL)
        return result

    def _received(
        self, report: Json, result: Receipt | WorthitError, now: float
    ) -> Receipt | WorthitError:
        if isinstance(result, Receipt):
            self._hear(report, result)
        elif isinstance(result, UnavailableError) and self._outbox:
            is_saved, known = self._keep("/complete", report, now), self._recall(report)
            return Receipt(
                report["task_id"], "queued" if is_saved else "unsaved", known.threshold_per_hour
            )
        return result

    def _guided(
        self, question: Json, result: Guidance | WorthitError, now: float
    ) -> Guidance | WorthitError:
        if isinstance(result, Guidance):
            self._hear(question, result)
        elif isinstance(result, UnavailableError) and self._stand_in:
            result = Guidance("stay", shadow=self._recall(question).shadow, is_fallback=True)
            # With no moves to weigh, the service will not think that it sent the agent anywhere.
            if not self._keep("/idle", question | {"moves": []}, now):
                result.warnings.append(OUTBOX_FULL)
        return result

    def _keep(self, path: str, body: Json, now: float) -> bool:
        """False if a restart would lose what the outbox should keep."""
        if not self._outbox or body.get("dry_run"):
            return True
        return self._outbox.keep(_agent_of(body), path, body, now)

    def _recall(self, body: Json) -> LastKnown:
        return self._memory.recall(_agent_of(body)) if self._memory else LastKnown()

    def _hear(self, body: Json, result: Heard) -> None:
        if self.fallback and not self._memory:
            self._memory = Memory(IN_MEMORY)
        if self._memory:
            self._memory.hear(_agent_of(body), body, result)


def _with_task_id(offer: Mapping[str, Any]) -> Json:
    """The id is made before the first try, so that every retry is the same task."""
    return {"task_id": uuid.uuid4().hex} | given(offer)


def _agent_of(body: Json) -> str:
    return str(body.get("agent_id"))


def _or_raise(result: T | WorthitError) -> T:
    if isinstance(result, WorthitError):
        raise result
    return result
