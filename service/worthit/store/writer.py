"""What all commits of one worker have in common, in the form that Redis takes."""

import itertools
import secrets

from worthit.store.options import Options


class Writer:
    def __init__(self, options: Options) -> None:
        self.name = name = secrets.token_urlsafe(9).encode()
        # A version is never used twice, so neither a new agent under an old id nor a Redis that
        # went back in time can pass for the one that a worker has cached.
        self.versions = (b"%s%x" % (name, number) for number in itertools.count())
        self.manner = b"r" if options.wait_for_replicas else b""
        self.keep_agent_ms = b"%d" % options.keep_agent_ms
        self.kept_past_expiry_s = options.kept_past_expiry_s
        self.forgets_tasks_too = options.forgets_tasks_too
