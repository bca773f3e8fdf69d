"""Damage on which the libraries that read binary records would hang or crash, and not raise."""

from __future__ import annotations

import io
import math
import struct
import zlib
from collections.abc import Iterator

from windgen._util.lazy import h5py

# A MAT file's types of element, and for each class of array how many elements it has if real.
_MATRIX, _COMPRESSED = 14, 15
_PLAIN = {*range(1, 8), 9, 12, 13, 16, 17, 18}
_TEXT, _SPARSE, _OPAQUE = 4, 5, 17
_PARTS = {_TEXT: 4, _SPARSE: 6} | dict.fromkeys(range(6, 16), 4)
_COMPLEX = 0x800


def open_hdf5(data: bytes) -> h5py.File:
    """Raises OSError for damage, as h5py does."""
    file = h5py.File(io.BytesIO(data))
    if _has_an_endless_heap(data):
        raise OSError("its global heap is damaged")
    return file


def _has_an_endless_heap(data: bytes) -> bool:
    """The HDF5 library never returns from a global heap with an entry that takes no room."""

    def whole(at: int, width: int) -> int:
        return int.from_bytes(data[at : at + width], "little")

    at = 0
    while (start := data.find(b"GCOL\x01\0\0\0", at)) >= 0:
        at, end = start + 16, min(start + whole(start + 8, 8), len(data))
        while at + 16 <= end:
            index, size = whole(at, 2), whole(at + 8, 8)
            if not (room := (16 + (size + 7) // 8 * 8 if index else size) % 2**64):
                return True
            at += room
        at = max(min(at, end), start + 16)
    return False


def is_a_sound_mat(data: bytes, most_bytes: int) -> bool:
    """SciPy takes the type of an array's values on trust. `most_bytes` bounds one variable."""
    order = "<" if data[126:128] == b"IM" else ">"
    waiting = list(_elements(memoryview(data)[128:], order))
    while waiting:
        kind, body = waiting.pop()
        if kind == _COMPRESSED:
            unpacked = zlib.decompressobj().decompress(body, most_bytes)
            waiting += _elements(memoryview(unpacked), order)
        elif kind == _MATRIX and body:
            parts = list(_elements(body, order))
            if not _is_a_whole_array(parts, len(body), order):
                return False
            waiting += parts
        elif kind not in (*_PLAIN, _MATRIX):
            return False
    return True


def _is_a_whole_array(parts: list[tuple[int, memoryview]], size: int, order: str) -> bool:
    """Its flags, shape and name, and then its values, unless it holds other arrays."""
    flags, _ = struct.unpack(f"{order}II", parts[0][1])
    if (family := flags & 0xFF) == _OPAQUE:
        return True
    shape = [length for (length,) in struct.iter_unpack(f"{order}I", parts[1][1])]
    if not shape or (family != _SPARSE and math.prod(shape) > size):
        return False
    if not (needed := _PARTS.get(family)):
        return True
    is_plain = all(kind in _PLAIN for kind, _ in parts)
    return is_plain and len(parts) >= needed + bool(flags & _COMPLEX)


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """Each one's type and content. One that is cut short has the type 0, which none may have."""
    at = 0
    while at + 8 <= len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        if kind >> 16:  # Up to four bytes are packed into the tag.
            yield kind & 0xFFFF, data[at + 4 : at + 4 + (kind >> 16)]
            at += 8
        else:
            yield kind if at + 8 + size <= len(data) else 0, data[at + 8 : at + 8 + size]
            at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)
