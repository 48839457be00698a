"""What one report added to a fit: all that is needed to take it back."""

import struct

from msgspec import Struct

_HEAD = struct.Struct("<IfffeB")
_PART = struct.Struct("<ff")

Part = tuple[float, float]


class Lesson(Struct, gc=False):
    """Every task stores one, and tasks are most of the service's memory, so it is packed."""

    serial: int
    """The report's number in its model."""
    target: float = 0.0
    weight: float = 0.0
    """What the lines were told, and how firmly."""
    square: float = 0.0
    noise_share: float = 0.0
    """What the noise was told, and how firmly."""
    parts: list[Part] = []
    """The same for each effect of a feature."""

    def pack(self) -> bytes:
        packed = _HEAD.pack(
            self.serial, self.target, self.weight, self.square, self.noise_share, len(self.parts)
        )
        for part in self.parts:
            packed += _PART.pack(*part)
        return packed

    @classmethod
    def unpack(cls, packed: bytes) -> tuple["Lesson", bytes]:
        """The first lesson, and the bytes after it."""
        serial, target, weight, square, noise_share, parts = _HEAD.unpack_from(packed)
        end = _HEAD.size + parts * _PART.size
        lesson = cls(serial, target, weight, square, noise_share, [])
        lesson.parts += _PART.iter_unpack(packed[_HEAD.size : end])
        return lesson, packed[end:]
