"""Who is calling: an operator with a key, or one agent with a signed token."""

import base64
import hmac
import math
import time
from functools import lru_cache

import jwt
from msgspec import Struct

from worthit.api.problems import CHALLENGE, ProblemError

ALGORITHM = "HS256"


class Caller(Struct, frozen=True):
    agent_id: str | None = None
    """None for an operator."""
    group: str | None = None
    expires_at: float = math.inf
    mark: str | None = None
    """A token's: the mark of the agent's last deletion before it, or else empty."""
    may_configure: bool = False

    def check_agent(self, agent_id: str) -> None:
        if self.agent_id is not None and agent_id != self.agent_id:
            raise ProblemError(403, "agent_id: this token is for another agent", "agent_id")

    def group_for(self, asked: str | None) -> str | None:
        """Members feed a group's pool and metrics, so a phone cannot pick its own group."""
        if self.agent_id is None:
            return asked
        if asked not in (None, self.group):
            raise ProblemError(403, "group: this token was not issued for that group", "group")
        return self.group


OPERATOR = Caller()


class Keyring:
    """Any key lets an operator in and proves its tokens. The first signs, so keys can rotate."""

    def __init__(self, keys: list[str]) -> None:
        self._keys = [key.encode() for key in keys]
        self._secrets = [hmac.digest(key, b"worthit token", "sha256") for key in self._keys]
        self._holder_of = lru_cache(maxsize=20_000)(self._verify)

    @property
    def signs_tokens(self) -> bool:
        return bool(self._secrets)

    def issue(
        self,
        agent_id: str,
        group: str | None,
        expires_at: int,
        *,
        mark: str = "",
        may_configure: bool = False,
    ) -> str:
        if not self._secrets:
            raise ProblemError(
                409, "tokens are signed with a key; start the service with --api-key"
            )
        claims = {"sub": agent_id, "group": group, "exp": expires_at}
        claims |= {"mark": mark, "may_configure": may_configure}
        return jwt.encode(claims, self._secrets[0], ALGORITHM)

    def identify(self, authorization: bytes | None) -> Caller:
        if not self._keys:
            return OPERATOR
        if not authorization:
            raise _unknown("send a key or token as Authorization: Bearer <key>")
        credential = _credential(authorization)
        for key in self._keys:
            if hmac.compare_digest(credential, key):
                return OPERATOR
        caller = self._holder_of(credential)
        if caller.expires_at <= time.time():
            raise _unknown("the token has expired")
        return caller

    def _verify(self, token: bytes) -> Caller:
        for secret in self._secrets:
            try:
                # Expiry is checked on each use, since this answer is cached.
                claims = jwt.decode(
                    token,
                    secret,
                    [ALGORITHM],
                    options={"require": ["sub", "exp"], "verify_exp": False},
                )
            except jwt.InvalidTokenError:
                continue
            return Caller(
                claims["sub"],
                claims.get("group"),
                claims["exp"],
                claims.get("mark", ""),
                claims.get("may_configure", False),
            )
        raise _unknown("the key or token is not valid")


def _credential(authorization: bytes) -> bytes:
    scheme, _, value = authorization.partition(b" ")
    if scheme.lower() == b"basic":
        try:
            return base64.b64decode(value).partition(b":")[2]
        except ValueError:
            return b""
    return value.strip() if scheme.lower() == b"bearer" else b""


def _unknown(detail: str) -> ProblemError:
    return ProblemError(401, detail, headers=CHALLENGE)
