"""A JSON object that is typed, and still a dict."""

import inspect
from functools import cache
from types import UnionType
from typing import Any, Self, dataclass_transform, get_args, get_origin, get_type_hints

_REQUIRED = object()


@dataclass_transform(kw_only_default=True, eq_default=False)
class Record(dict[str, Any]):
    """A dict whose known keys are also typed attributes: `agent.completed == agent["completed"]`.

    It holds only the keys that it was given, those of a newer service included.
    """

    def __init_subclass__(cls) -> None:
        for name in inspect.get_annotations(cls):
            setattr(cls, name, _attribute(name, getattr(cls, name, _REQUIRED)))

    def __setattr__(self, name: str, value: object) -> None:
        if not isinstance(getattr(type(self), name, None), property):
            raise AttributeError(f"{type(self).__name__} has no field {name!r}")
        self[name] = value

    @classmethod
    def read(cls, body: dict[str, Any]) -> Self:
        """From parsed JSON, with the objects inside it made records too."""
        record = cls(**body)
        for name, kind in _nested_records(cls).items():
            match body.get(name):
                case dict() as inner:
                    record[name] = kind.read(inner)
                case list() as items:
                    record[name] = [kind.read(item) for item in items]
        return record


def _attribute(name: str, default: object) -> property:
    def get(record: Record) -> object:
        value = record.get(name, default)
        if value is _REQUIRED:
            raise AttributeError(f"this {type(record).__name__} has no {name!r}")
        return value

    return property(get)


@cache
def _nested_records(kind: type[Record]) -> dict[str, type[Record]]:
    return {
        name: inner
        for name, hint in get_type_hints(kind).items()
        for inner in (get_args(hint) if get_origin(hint) in (list, UnionType) else [hint])
        if inspect.isclass(inner) and issubclass(inner, Record)
    }
