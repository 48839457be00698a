"""Delivers the outbox, each agent's letters in order."""

from collections.abc import Callable
from typing import Any

from worthit_client import calls
from worthit_client.calls import Call, Plan
from worthit_client.errors import AccessError, UnavailableError, WorthitError
from worthit_client.models import Delivery
from worthit_client.offline.memory import Memory
from worthit_client.offline.outbox import Letter, Outbox
from worthit_client.offline.turns import Turns
from worthit_client.wire import Json

CALL_BY_PATH: dict[str, Callable[[Json], Call[Any]]] = {
    "/propose": calls.propose,
    "/choose": calls.choose,
    "/complete": calls.complete,
    "/idle": calls.idle,
}


class Courier:
    def __init__(self, outbox: Outbox, memory: Memory) -> None:
        self._outbox = outbox
        self._memory = memory
        self._turns = Turns(outbox.file)

    def deliver(self) -> Plan[Delivery]:
        confirmed: list[Letter] = []
        for agent_id in self._outbox.agents():
            try:
                yield from self.catch_up(agent_id, confirmed)
            except UnavailableError as error:
                # These two are about one agent: it asks too often, or its record is damaged.
                if error.status not in (429, 500):
                    break
        return self._outbox.account(len(confirmed))

    def catch_up(self, agent_id: str, confirmed: list[Letter]) -> Plan[None]:
        if self._outbox.oldest(agent_id) is None:
            return
        with self._turns.take(agent_id):
            while letter := self._outbox.oldest(agent_id):
                if (yield from self._send(letter)):
                    confirmed.append(letter)

    def _send(self, letter: Letter) -> Plan[bool]:
        try:
            result = yield CALL_BY_PATH[letter.path](letter.body)
        except (UnavailableError, AccessError):
            raise
        except WorthitError as error:
            if not _blames_the_body(error):
                raise UnavailableError(str(error), error.status) from error
            self._outbox.refuse(letter, error)
            return False
        self._outbox.confirm(letter)
        self._memory.hear(letter.agent_id, letter.body, result)
        return True


def _blames_the_body(error: WorthitError) -> bool:
    """Any other error, such as a rate limit or a hotel's login page, may pass."""
    return error.status in (413, 422) or error.field not in (None, "url")
