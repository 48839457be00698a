"""Agents in a live service, driven through the SDK."""

import time
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime
from typing import TypeVar, cast

from msgspec import structs

from worthit.agent.idle import Question
from worthit.agent.places import cell_of, centre_of
from worthit.agent.task import Report
from worthit.learners.base import Offer, Place
from worthit.learners.idle import Move
from worthit_client import Answer, Client, Guidance, WorthitError, models
from worthit_tools.advisers import Advice, Adviser, Direction

T = TypeVar("T")

# A service has a real night for its background work. Here it gets this long.
NIGHT_S = 1.0


class RemoteAdviser(Adviser):
    def __init__(self, client: Client, *agent_ids: str, group: str | None = None) -> None:
        """An agent that the service does not know yet starts in `group`."""
        self._client, self._agent_ids, self._group = client, agent_ids, group

    def propose(self, offer: Offer, agent: int = 0) -> Advice:
        return _advice(self._client.propose(self._agent_ids[agent], **self._offer(offer)), agent)

    def choose(self, offers: Sequence[Offer], agent: int = 0) -> list[Advice]:
        situation = self._situation(offers[0])
        choice = self._client.choose(self._agent_ids[agent], map(_task, offers), **situation)
        return [_advice(answer, agent) for answer in choice.answers]

    def complete(self, advice: Advice, report: Report) -> None:
        self._client.complete(self._agent_ids[advice.agent], advice.task_id, **_report(report))

    def idle(self, asked: Question, agent: int = 0) -> Direction:
        return _direction(self._client.idle(self._agent_ids[agent], **self._question(asked)))

    def propose_batch(self, offers: Mapping[int, Offer]) -> list[Advice]:
        answers = self._client.propose_batch(
            {"agent_id": self._agent_ids[agent], **self._offer(offer)}
            for agent, offer in offers.items()
        )
        return list(map(_advice, _without_errors(answers), offers))

    def complete_batch(self, reports: Iterable[tuple[Advice, Report]]) -> None:
        receipts = self._client.complete_batch(
            {"agent_id": self._agent_ids[to.agent], "task_id": to.task_id, **_report(report)}
            for to, report in reports
        )
        _without_errors(receipts)

    def idle_batch(self, questions: Mapping[int, Question]) -> list[Direction]:
        answers = self._client.idle_batch(
            {"agent_id": self._agent_ids[agent], **self._question(asked)}
            for agent, asked in questions.items()
        )
        return list(map(_direction, _without_errors(answers)))

    def rest(self) -> None:
        time.sleep(NIGHT_S)

    def _offer(self, offer: Offer) -> models.OfferFields:
        return {"amend": False, "taken": offer.taken, **_task(offer), **self._situation(offer)}

    def _situation(self, offer: Offer) -> models.Situation:
        own = {"waited_s": offer.waited_s, "free_slots": offer.free_slots}
        return cast(models.Situation, {**self._standing(offer), **own})

    def _question(self, asked: Question) -> models.IdleFields:
        moves = None if asked.moves is None else list(map(_move, asked.moves))
        return {**self._standing(asked), "moves": moves, "off_duty": asked.off_duty}

    def _standing(self, said: Offer | Question) -> models.Standing:
        return {
            "group": self._group,
            "at": _moment(said.at),
            "place": _place(said.place),
            "shift_ends_at": _moment(said.shift_ends_at),
            "home": _place(said.home),
            "bonuses": [cast(models.Bonus, structs.asdict(b)) for b in said.bonuses or ()] or None,
            "distance_left": said.distance_left,
        }


def _move(move: Move) -> models.Move:
    return cast(models.Move, structs.asdict(move) | {"to": _place(move.to)})


def _task(offer: Offer) -> models.Task:
    return {
        "duration_s": offer.duration_s,
        "quote": offer.quote,
        "distance": offer.distance,
        "features": offer.features,
        "destination": _place(offer.destination),
        "cost": offer.cost,
        "platform": offer.platform,
        "adds_to": offer.adds_to,
        "starts_at": _moment(offer.starts_at),
    }


def _report(report: Report) -> models.ReportFields:
    return {
        "reward": report.reward,
        "duration_s": report.duration_s,
        "at": _moment(report.at),
        "place": _place(report.place),
        "cost": report.stated_cost,
        "outcome": report.ending,
    }


def _place(place: Place | None) -> models.Place | None:
    if not isinstance(place, int):
        return place
    lat, lon = centre_of(place)
    return {"lat": lat, "lon": lon}


def _moment(unix_s: float | None) -> datetime | None:
    return None if unix_s is None else datetime.fromtimestamp(unix_s, UTC)


def _advice(answer: Answer, agent: int) -> Advice:
    assert answer.threshold_per_hour is not None, "no fallback was chosen"
    return Advice(
        answer.accepted,
        answer.threshold_per_hour,
        answer.warnings,
        answer.task_id,
        agent,
        answer.shadow,
    )


def _direction(guidance: Guidance) -> Direction:
    to = guidance.to
    place = cell_of(to["lat"], to["lon"]) if isinstance(to, dict) else to
    return Direction(place, guidance.shadow)


def _without_errors(results: Iterable[T | WorthitError]) -> list[T]:
    good = []
    for result in results:
        if isinstance(result, WorthitError):
            raise result
        good.append(result)
    return good
