"""A zip archive as a stream. Python's zipfile keeps a note of every member in memory; this spools them to disk."""

import struct
import tempfile
import zlib
from collections.abc import Iterable, Iterator

from django.utils import timezone

CHUNK = 1 << 16
_UTF8_NAMES, _DEFLATED, _ZIP64_VERSION, _FULL_16, _FULL_32 = 0x800, 8, 45, 0xFFFF, 0xFFFF_FFFF


def zip_stream(members: Iterable[tuple[str, Iterable[bytes]]]) -> Iterator[bytes]:
    """Each member is a name and its content, under 4 GB. There may be any number of them."""
    now = timezone.localtime()
    stamp = (now.hour << 11 | now.minute << 5 | now.second // 2, (now.year - 1980) << 9 | now.month << 5 | now.day)
    offset = count = 0
    with tempfile.TemporaryFile() as directory:
        for text, content in members:
            name = text.encode()
            packed, checksum, size = _deflated(content)
            far = struct.pack("<HHQ", 1, 8, offset) if offset >= _FULL_32 else b""
            version = _ZIP64_VERSION if far else 20
            facts = (version, _UTF8_NAMES, _DEFLATED, *stamp, checksum, len(packed), size, len(name))
            shared = struct.pack("<5H3IH", *facts)
            where = struct.pack("<4H2I", len(far), 0, 0, 0, 0o100644 << 16, min(offset, _FULL_32))
            directory.write(b"PK\1\2" + struct.pack("<BB", version, 3) + shared + where + name + far)
            member = b"PK\3\4" + shared + b"\0\0" + name + packed
            offset, count = offset + len(member), count + 1
            yield member
        size = directory.tell()
        directory.seek(0)
        yield from iter(lambda: directory.read(CHUNK), b"")
    yield _ending(count, size, offset)


def _deflated(content: Iterable[bytes]) -> tuple[bytes, int, int]:
    packer, packed, checksum, size = zlib.compressobj(wbits=-15), bytearray(), 0, 0
    for chunk in content:
        packed += packer.compress(chunk)
        checksum, size = zlib.crc32(chunk, checksum), size + len(chunk)
    return bytes(packed + packer.flush()), checksum, size


def _ending(count: int, size: int, offset: int) -> bytes:
    short = (min(count, _FULL_16), min(count, _FULL_16), min(size, _FULL_32), min(offset, _FULL_32))
    ending = b"PK\5\6" + struct.pack("<4H2IH", 0, 0, *short, 0)
    if count < _FULL_16 and max(size, offset) < _FULL_32:
        return ending
    record = struct.pack("<Q2H2I4Q", 44, _ZIP64_VERSION, _ZIP64_VERSION, 0, 0, count, count, size, offset)
    return b"PK\6\6" + record + b"PK\6\7" + struct.pack("<IQI", 0, offset + size, 1) + ending
