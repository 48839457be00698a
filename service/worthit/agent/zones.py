"""The names of time zones.

`zoneinfo` also takes whatever file the host has, such as `posix/Europe/Paris`, which the next host
may lack. So only the names of the tzdata package count, since every host has those.
"""

from importlib.resources import files

from pydantic import ValidationInfo

NAMES = frozenset((files("tzdata") / "zones").read_text(encoding="ascii").split())
STORED = "stored"
"""The context in which settings are validated when they are loaded."""

_BY_LOWER_CASE = {name.lower(): name for name in NAMES}


def known_zone(name: str, info: ValidationInfo) -> str:
    if name in NAMES:
        return name
    if info.context == STORED:
        return nearest_zone(name)
    raise ValueError("should be an IANA time zone, such as America/Chicago")


def nearest_zone(name: str) -> str:
    """For a name that an earlier release took.

    >>> nearest_zone("posix/Europe/Paris"), nearest_zone("asia/tokyo"), nearest_zone("localtime")
    ('Europe/Paris', 'Asia/Tokyo', 'UTC')
    """
    plain = name.lower().removeprefix("posix/").removeprefix("right/")
    return _BY_LOWER_CASE.get(plain, "UTC")
