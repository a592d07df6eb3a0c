"""One request's connection, as ASGI presents it. Every wait for the visitor has a limit."""

import asyncio
import os
import socket
import struct
import sys
from collections.abc import Awaitable, Callable, Iterable
from contextlib import suppress
from typing import IO, Any

from django.conf import settings

Message = dict[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]
Environ = dict[str, Any]
# The server queues a fixed number of pieces for each connection.
_PIECE = 64 * 1024


class Gone(Exception):
    """The visitor has left, or has stalled and been cut off."""


class Client:
    def __init__(self, scope: Message, receive: Receive, send: Send) -> None:
        self._scope, self._receive, self._send = scope, receive, send
        self.environ = _environ(scope)
        self.has_left = self.is_answered = self.is_done_with = False

    async def read_body(self, body: IO[bytes]) -> None:
        more = True
        while more:
            message = await self._in_time(self._receive())
            if message["type"] != "http.request":
                raise Gone
            more = message.get("more_body", False)
            if more:  # A busy disk must not hold up the other connections.
                await asyncio.to_thread(body.write, message.get("body", b""))
            else:
                body.write(message.get("body", b""))
        if body.tell() != int(self.environ["CONTENT_LENGTH"]):
            raise Gone
        body.seek(0)

    async def watch(self) -> None:
        """Ends when the visitor leaves. Whatever else it sends is dropped."""
        while (await self._receive())["type"] != "http.disconnect":
            pass
        self.has_left = True

    async def start(self, status: int, headers: Iterable[tuple[str, str]]) -> None:
        self.is_answered = True
        encoded = [(name.lower().encode("latin-1"), value.strip().encode("latin-1")) for name, value in headers]
        await self._send({"type": "http.response.start", "status": status, "headers": encoded})

    async def write(self, data: bytes, *, more: bool = True) -> None:
        if self.has_left:
            raise Gone
        try:
            for at in range(0, len(data) or 1, _PIECE):
                message = {"body": data[at : at + _PIECE], "more_body": more or at + _PIECE < len(data)}
                await self._in_time(self._send({"type": "http.response.body", **message}))
        except RuntimeError:  # The server's word for a closed connection.
            raise Gone from None

    async def refuse(self, status: int, text: str) -> None:
        headers = {"Content-Type": "text/plain; charset=utf-8", "Retry-After": "10", "Cache-Control": "no-store"}
        await self.start(status, headers.items())
        await self.write(f"{text}\n".encode(), more=False)

    async def _in_time(self, step: Awaitable[Any]) -> Any:
        try:
            async with asyncio.timeout(settings.YISHI_STALL_SECONDS):
                return await step
        except TimeoutError:
            self.hang_up()
            raise Gone from None

    def hang_up(self) -> None:
        """ASGI cannot close a connection, and the server would keep a stalled one and its buffers for ever."""
        ends = [(host, int(port)) for host, port in (self._scope["client"], self._scope["server"])]
        for descriptor in os.listdir("/dev/fd"):
            with suppress(OSError):
                ours = socket.socket(fileno=int(descriptor))
                try:
                    is_internet = ours.family in (socket.AF_INET, socket.AF_INET6)
                    if is_internet and ours.getpeername()[:2] == ends[0] and ours.getsockname()[1] == ends[1][1]:
                        ours.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
                        ours.shutdown(socket.SHUT_RDWR)
                finally:
                    ours.detach()


def _environ(scope: Message) -> Environ:
    environ = {
        "REQUEST_METHOD": scope["method"],
        "SCRIPT_NAME": "",
        "PATH_INFO": scope["path"].encode().decode("latin-1"),
        "QUERY_STRING": scope["query_string"].decode("latin-1"),
        "SERVER_PROTOCOL": f"HTTP/{scope['http_version']}",
        "SERVER_NAME": scope["server"][0],
        "SERVER_PORT": str(scope["server"][1]),
        "REMOTE_ADDR": scope["client"][0],
        "wsgi.url_scheme": scope["scheme"],
        "wsgi.errors": sys.stderr,
    }
    for name, value in scope["headers"]:
        if b"_" in name:  # It would pass for the header with a hyphen, which a proxy vouches for.
            continue
        key, text = name.decode("latin-1").upper().replace("-", "_"), value.decode("latin-1")
        key = key if key in ("CONTENT_TYPE", "CONTENT_LENGTH") else f"HTTP_{key}"
        environ[key] = f"{environ[key]}{'; ' if key == 'HTTP_COOKIE' else ','}{text}" if key in environ else text
    return environ
