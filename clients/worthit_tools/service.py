"""How the commands reach a live service."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from worthit_client import DEFAULT_URL, AccessError, Client
from worthit_tools.errors import UserError

FIRST_CONTACT_S = 3.0
# A long run should outlast a restart of the service.
PATIENCE_S = 60.0


@contextmanager
def connect(url: str = DEFAULT_URL) -> Iterator[Client]:
    """A patient client, with the first key of `WORTHIT_API_KEY`. A wrong URL fails at once."""
    if not url.startswith(("http://", "https://")):
        raise UserError(f"--url must start with http:// or https://, as in {DEFAULT_URL}")
    key = os.environ.get("WORTHIT_API_KEY", "").split(",")[0].strip() or None
    with Client(url, key=key, deadline_s=FIRST_CONTACT_S) as client:
        client.wait_until_ready()
        client.deadline_s = PATIENCE_S
        try:
            yield client
        except AccessError as error:
            cause = error if key else "the service needs a key"
            raise UserError(f"{cause}; the key is read from WORTHIT_API_KEY") from None
