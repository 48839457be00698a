"""A fleet in a live service, driven through the SDK a batch at a time."""

import time
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime
from typing import TypeVar

from worthit.learners.quantities import HOUR_S
from worthit_client import Client, WorthitError
from worthit_client.models import OfferItem, ReportItem
from worthit_tools.simulator.cities.phone import Phone
from worthit_tools.simulator.cities.shift import Ride

T = TypeVar("T")

# A service has a real night for its background work. Here it gets this long.
NIGHT_S = 1.0


class RemoteFleet:
    def __init__(
        self, phone: Phone, client: Client, agent_ids: Sequence[str], group: str | None
    ) -> None:
        self._phone, self._client, self._agent_ids, self._group = phone, client, agent_ids, group

    def advise(self, rides: Mapping[int, Ride]) -> list[bool]:
        offers = [self._offer(driver, ride) for driver, ride in rides.items()]
        answers = _without_errors(self._client.propose_batch(offers))
        reports = [
            self._report(driver, ride, answer.task_id)
            for (driver, ride), answer in zip(rides.items(), answers, strict=True)
            if answer.accepted
        ]
        _without_errors(self._client.complete_batch(reports))
        return [answer.accepted for answer in answers]

    def rest(self) -> None:
        time.sleep(NIGHT_S)

    def _offer(self, driver: int, ride: Ride) -> OfferItem:
        return {
            "agent_id": self._agent_ids[driver],
            "group": self._group,
            "duration_s": ride.hours * HOUR_S,
            "quote": ride.quote if self._phone.show_quote else None,
            "distance": ride.km,
            "at": self._moment(ride.at_h),
            "place": self._phone.where(ride.place),
            "destination": self._phone.where(ride.destination),
            "shift_ends_at": self._moment(ride.ends_h),
        }

    def _report(self, driver: int, ride: Ride, task_id: str) -> ReportItem:
        task: ReportItem = {"agent_id": self._agent_ids[driver], "task_id": task_id}
        if not ride.fits:
            return {**task, "outcome": "skipped"}
        return {**task, "reward": ride.pay, "at": self._moment(ride.at_h + ride.hours)}

    def _moment(self, at_h: float) -> datetime:
        return datetime.fromtimestamp(self._phone.time(at_h), UTC)


def _without_errors(results: Iterable[T | WorthitError]) -> list[T]:
    good = []
    for result in results:
        if isinstance(result, WorthitError):
            raise result
        good.append(result)
    return good
