"""The ASGI application: reads a request, has a lane answer it, and sends the answer at the visitor's pace."""

import asyncio
import logging
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.core.handlers.wsgi import WSGIRequest
from django.http import StreamingHttpResponse, parse_cookie
from django.utils.translation import gettext as _

from archive.access.throttle import client_address
from home.operations import request_bodies
from home.operations.gateway.bodies import CHUNK, Spool, read_file
from home.operations.gateway.client import Client, Environ, Gone, Message, Receive, Send
from home.operations.gateway.lanes import Lane, Lanes

logger = logging.getLogger(__name__)
MOST_STREAMS, MOST_STREAMS_OF_AN_ADDRESS = 32, 16
# A shorter body fits in the buffers, so it is sent at once however slow the visitor is.
_COUNTED_FROM = 4 * CHUNK

WsgiApplication = Callable[[Environ, Callable[[str, list[tuple[str, str]]], None]], Any]


class Busy(Exception):
    """The visitor is asked to come back."""


@dataclass
class Answer:
    status: int
    headers: list[tuple[str, str]]
    body: bytes | StreamingHttpResponse | Spool


class Gateway:
    def __init__(self, django: WsgiApplication) -> None:
        self._django, self.lanes = django, Lanes()
        self.streams: Counter[str | None] = Counter()

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        client = Client(scope, receive, send)
        try:
            try:
                await self._serve(client, scope["path"])
            except Busy:
                await client.refuse(503, _("The site is busy. Please try again shortly."))
        except Gone:
            pass
        except Exception:
            logger.exception("The request for %r failed", scope["path"])
            if client.is_answered:  # Or half of a download would pass for the whole.
                client.hang_up()
            else:
                await client.refuse(500, _("The server could not take this request. Its disk may be full."))

    async def _serve(self, client: Client, path: str) -> None:
        environ = client.environ
        session_key = parse_cookie(environ.get("HTTP_COOKIE", "")).get(settings.SESSION_COOKIE_NAME, "")
        lane = await self.lanes.choose(path, session_key)
        if lane.is_full:
            raise Busy
        with tempfile.SpooledTemporaryFile(CHUNK) as body:
            environ["wsgi.input"] = body
            length = request_bodies.length_of(environ)
            if length > request_bodies.limit(path, environ.get("CONTENT_TYPE", ""), lambda: lane is self.lanes.staff):
                environ[request_bodies.UNREAD] = True
            elif length:
                await client.read_body(body)
            watching = asyncio.create_task(client.watch())
            try:
                await self._answer(client, lane)
            finally:
                watching.cancel()

    async def _answer(self, client: Client, lane: Lane) -> None:
        loop = asyncio.get_running_loop()
        ready: asyncio.Future[Answer] = loop.create_future()
        work = asyncio.create_task(
            lane.run(
                lambda: self._call_django(client, lambda answer: loop.call_soon_threadsafe(ready.set_result, answer))
            )
        )
        either: list[asyncio.Future[Any]] = [ready, work]
        await asyncio.wait(either, return_when=asyncio.FIRST_COMPLETED)
        if not ready.done():
            work.result()
        answer = ready.result()
        if isinstance(answer.body, bytes):
            await work
            await client.start(answer.status, answer.headers)
            await client.write(answer.body, more=False)
            return
        body = answer.body
        try:
            with self._counted(client, lane, body):
                await client.start(answer.status, answer.headers)
                async for chunk in body.read(work) if isinstance(body, Spool) else read_file(body):
                    await client.write(chunk)
                await client.write(b"", more=False)
        finally:
            client.is_done_with = True
            await asyncio.wait([work])
            await asyncio.to_thread(body.close)

    def _call_django(self, client: Client, deliver: Callable[[Answer], object]) -> None:
        """Runs in the lane's thread."""
        if client.has_left and client.environ["REQUEST_METHOD"] in ("GET", "HEAD"):
            raise Gone
        headers: list[tuple[str, str]] = []
        response = self._django(client.environ, lambda _status, given: headers.extend(given))
        is_head = client.environ["REQUEST_METHOD"] == "HEAD"
        if response.streaming and not is_head and int(response.get("Content-Length", 0)) > CHUNK:
            deliver(Answer(response.status_code, headers, response))
            return
        with closing(response):
            if is_head or not response.streaming or "Content-Length" in response:
                deliver(Answer(response.status_code, headers, b"" if is_head else b"".join(response)))
            else:
                deliver(Answer(response.status_code, headers, spool := Spool()))
                spool.fill(response, lambda: not (client.has_left or client.is_done_with))

    @contextmanager
    def _counted(self, client: Client, lane: Lane, body: StreamingHttpResponse | Spool) -> Iterator[None]:
        """Bounds the memory and the open files that the public's downloads take."""
        if lane is self.lanes.staff or (not isinstance(body, Spool) and int(body["Content-Length"]) < _COUNTED_FROM):
            yield
            return
        address = client_address(WSGIRequest(dict(client.environ)))
        if self.streams.total() >= MOST_STREAMS or self.streams[address] >= MOST_STREAMS_OF_AN_ADDRESS:
            raise Busy
        self.streams[address] += 1
        try:
            yield
        finally:
            self.streams -= Counter([address])
