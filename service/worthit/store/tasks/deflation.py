"""Task records, deflated together, and back again byte for byte.

Deflate has one code for all the bytes of a block. Ids and floats are close to random, each in its
own way, and the rest is very regular. So the three are taken apart, which saves a tenth.
"""

import re
import struct
import zlib
from collections.abc import Sequence

from msgspec import DecodeError, Raw, Struct, msgpack

from worthit.store.errors import UnreadableError

MOST_INFLATED_BYTES = 4 * 2**20
# Setting up zlib's usual 256 kB would take longer than deflating a page.
LEVEL, WINDOW_BITS, MEMORY_LEVEL = 6, 13, 6

# MessagePack's tags. Whatever else looks like a float is taken out and put back all the same.
NIL, FLOAT_TAG = b"\xc0", b"\xcb"
FLOAT = re.compile(FLOAT_TAG + b"(.{8})", re.DOTALL)
EIGHT_BYTES = re.compile(b".{8}", re.DOTALL)
SIZES = struct.Struct(">II")


class _Head(Struct, array_like=True, gc=False):
    id: Raw


_head_of = msgpack.Decoder(_Head).decode
_split = msgpack.Decoder(list[Raw]).decode


def deflate(records: Sequence[bytes]) -> bytes:
    ids = [bytes(_head_of(record).id) for record in records]
    nameless = [record.replace(id_, NIL, 1) for record, id_ in zip(records, ids, strict=True)]
    parts = FLOAT.split(_joined(nameless))
    names, floats, rest = _joined(ids), b"".join(parts[1::2]), FLOAT_TAG.join(parts[::2])
    deflater = zlib.compressobj(LEVEL, wbits=WINDOW_BITS, memLevel=MEMORY_LEVEL)
    page = deflater.compress(SIZES.pack(len(names), len(floats)) + names)
    for block in (floats, rest):
        page += deflater.flush(zlib.Z_BLOCK) + deflater.compress(block)
    return page + deflater.flush()


def inflate_records(page: bytes | memoryview) -> list[bytes]:
    inflater = zlib.decompressobj()
    try:
        data = inflater.decompress(page, MOST_INFLATED_BYTES)
        if not inflater.eof:
            raise ValueError("it is cut short")
        names_size, floats_size = SIZES.unpack_from(data)
        floats_at = SIZES.size + names_size
        rest_at = floats_at + floats_size
        floats = EIGHT_BYTES.findall(data, floats_at, rest_at)
        first, *parts = data[rest_at:].split(FLOAT_TAG, len(floats))
        nameless = FLOAT_TAG.join([first, *map(b"".join, zip(floats, parts, strict=True))])
        pairs = zip(_split(nameless), _split(data[SIZES.size : floats_at]), strict=True)
        return [bytes(record).replace(NIL, bytes(id_), 1) for record, id_ in pairs]
    except (zlib.error, struct.error, DecodeError, ValueError) as error:
        raise UnreadableError("it is damaged: a page of tasks cannot be read") from error


def _joined(encoded: list[bytes]) -> bytes:
    return msgpack.encode(list(map(Raw, encoded)))
