"""JSON with arrays in it, as bytes. Reading builds numbers, text and arrays, and nothing else."""

import json
import lzma
import math
from typing import Any

import numpy as np

from mosa_core.errors import MosaError

# For a file from outside. What the store wrote itself opens whatever its size.
MAX_UNPACKED_BYTES = 256 * 2**20
MAX_JSON_BYTES = 16 * 2**20

_LENGTH_BYTES = 4
_DECODER_BYTES = 64 * 2**20
_KINDS = ("b1", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "f4", "f8")


class Unreadable(MosaError):
    """Stored bytes that cannot be opened. The text says why, to follow "It cannot be opened:"."""


def pack(data: Any) -> bytes:
    """Compressed with xz, whose long memory finds the designs that frames have in common."""
    return lzma.compress(flatten(data), preset=0)


def unpack(packed: bytes, *, trusted: bool) -> Any:
    decoder = lzma.LZMADecompressor(lzma.FORMAT_XZ, memlimit=_DECODER_BYTES)
    try:
        flat = decoder.decompress(packed, -1 if trusted else MAX_UNPACKED_BYTES + 1)
    except (lzma.LZMAError, TypeError):
        raise Unreadable("it is damaged") from None
    if not trusted and len(flat) > MAX_UNPACKED_BYTES:
        raise Unreadable(f"it unpacks to more than {MAX_UNPACKED_BYTES // 2**20} MiB")
    if not decoder.eof or decoder.unused_data:
        raise Unreadable("it is damaged or cut short")
    if not trusted and int.from_bytes(flat[:_LENGTH_BYTES], "little") > MAX_JSON_BYTES:
        raise Unreadable(f"it holds more than {MAX_JSON_BYTES // 2**20} MiB of text")
    return unflatten(flat)


def flatten(data: Any) -> bytes:
    """The length of the JSON, the JSON, and then each array's bytes in the order of mention."""
    arrays: list[bytes] = []

    def mention(value: Any) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        if not isinstance(value, np.ndarray) or value.dtype.str[1:] not in _KINDS:
            raise TypeError(f"{type(value).__name__} cannot be stored")
        arrays.append(value.astype(value.dtype.newbyteorder("<"), copy=False).tobytes())
        return {"$array": value.dtype.str[1:], "shape": value.shape}

    text = json.dumps(data, default=mention, separators=(",", ":")).encode()
    return b"".join([len(text).to_bytes(_LENGTH_BYTES, "little"), text, *arrays])


def unflatten(flat: bytes) -> Any:
    """The inverse of `flatten`. The arrays are read-only."""
    position = text_end = _LENGTH_BYTES + int.from_bytes(flat[:_LENGTH_BYTES], "little")

    def fetch(entry: dict[str, Any]) -> Any:
        nonlocal position
        if "$array" not in entry:
            return entry
        kind, shape = entry["$array"], entry["shape"]
        if kind not in _KINDS or len(shape) > 8 or any(type(n) is not int or n < 0 for n in shape):
            raise ValueError
        raw = np.frombuffer(flat, "u1" if kind == "b1" else f"<{kind}", math.prod(shape), position)
        position += raw.nbytes
        array = raw.astype(kind).reshape(shape)  # a copy, aligned as compiled code expects
        array.flags.writeable = False
        return array

    try:
        data = json.loads(flat[_LENGTH_BYTES:text_end], object_hook=fetch)
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
        raise Unreadable("it is damaged") from None
    if position != len(flat):
        raise Unreadable("it is damaged")
    return data
