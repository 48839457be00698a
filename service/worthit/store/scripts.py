"""The Lua scripts. They check and write; none holds any mathematics."""

from importlib.resources import files

from worthit.store.redis.command import Script


def _script(name: str) -> Script:
    return Script((files("worthit.store") / "lua" / f"{name}.lua").read_bytes())


COMMIT = _script("commit")
HISTORY = _script("history")
ERASE = _script("erase")
DUMP = _script("dump")
RESTORE = _script("restore")
RESTORE_GROUP = _script("restore_group")
