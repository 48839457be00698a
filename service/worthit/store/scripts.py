"""The Lua scripts. They check and write; none holds any mathematics."""

from importlib.resources import files

from worthit.store.redis.command import Script


def _script(*names: str) -> Script:
    """Redis has no `require`, so a script is put together from the files that it needs."""
    folder = files("worthit.store") / "lua"
    return Script(b"\n".join((folder / f"{name}.lua").read_bytes() for name in names))


COMMIT = _script("pages", "commit")
HISTORY = _script("pages", "history")
TO_PACK = _script("pages", "to_pack")
PACK = _script("pages", "put_pages", "pack")
ERASE = _script("erase")
MARK = _script("mark")
DUMP = _script("pages", "dump")
STAGE = _script("pages", "put_pages", "stage")
RESTORE = _script("pages", "restore")
RESTORE_GROUP = _script("restore_group")
CLAIM_AGENT = _script("claim_agent")
SET_OUTLOOK = _script("set_outlook")
SHARE = _script("share")
KEEP_CLAIM = _script("keep_claim")
WITHDRAW = _script("withdraw")
