"""A response's body, taken from Django in a way that leaves its thread and its database connection free."""

import asyncio
import os
import tempfile
from collections.abc import AsyncIterator, Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

from django.http import StreamingHttpResponse

CHUNK = 256 * 1024
_READERS = ThreadPoolExecutor(4, "files")


async def read_file(response: StreamingHttpResponse) -> AsyncIterator[bytes]:
    """A stream of known length only reads files, so any thread can take its next piece when the visitor is ready."""
    pieces = iter(response)
    while chunk := await asyncio.get_running_loop().run_in_executor(_READERS, _next_chunk, pieces):
        yield chunk


def _next_chunk(pieces: Iterator[bytes]) -> bytes:
    chunk = bytearray()
    for piece in pieces:
        chunk += piece
        if len(chunk) >= CHUNK:
            break
    return bytes(chunk)


class Spool:
    """A stream that is worked out as it goes. Its thread writes it to disk at full speed, and the visitor follows."""

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115 - see close

    def fill(self, response: StreamingHttpResponse, is_wanted: Callable[[], bool]) -> None:
        for piece in response:
            if not is_wanted():
                return
            self._file.write(piece)
            self._file.flush()

    async def read(self, filling: asyncio.Future[None]) -> AsyncIterator[bytes]:
        sent = 0
        while True:
            is_whole = filling.done()
            if chunk := os.pread(self._file.fileno(), CHUNK, sent):
                sent += len(chunk)
                yield chunk
            elif is_whole:
                filling.result()
                return
            else:
                await asyncio.wait([filling], timeout=0.05)

    def close(self) -> None:
        self._file.close()
