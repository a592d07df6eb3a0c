"""The gateway's rules, with a stand-in for Django whose requests end when the test says so."""

import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.http import HttpResponse, StreamingHttpResponse

from home.operations.gateway import Gateway, lanes
from home.operations.gateway.client import Client
from tests.support.reviewing import signed_in


class Site:
    """A path that ends in `hold` waits for `release`."""

    def __init__(self):
        self.started, self.released = [], threading.Event()
        self.gateway = Gateway(self.django)

    def django(self, environ, start_response):
        self.started.append(path := environ["PATH_INFO"])
        if path.endswith("hold"):
            self.released.wait(60)
        response = StreamingHttpResponse(self.failing()) if path == "/failing" else HttpResponse(path)
        start_response("200 OK", list(response.items()))
        return response

    def failing(self):
        yield b"half"
        raise OSError("no space left")

    def ask(self, path, session=""):
        return asyncio.create_task(self._ask(path, session))

    async def _ask(self, path, session):
        sent, ends = [], {"client": ("127.0.0.1", 1), "server": ("127.0.0.1", 2)}
        scope = {"method": "GET", "path": path, "query_string": b"", "http_version": "1.1", "scheme": "http", **ends}

        async def send(message):
            sent.append(message)

        await self.gateway(
            scope | {"headers": [(b"cookie", f"sessionid={session}".encode())]}, asyncio.Event().wait, send
        )
        return sent

    async def has_started(self, path, count=1):
        while self.started.count(path) < count:
            await asyncio.sleep(0.005)


@pytest.fixture
def run(monkeypatch):
    monkeypatch.setattr(lanes, "belongs_to_staff", lambda key: key == "staff")

    def running(scenario):
        async def limited():
            site = Site()
            try:
                await asyncio.wait_for(scenario(site), 60)
            finally:
                site.released.set()

        # Playwright may have left an event loop in this thread.
        with ThreadPoolExecutor(1) as thread:
            thread.submit(asyncio.run, limited()).result()

    return running


def test_staff_and_the_health_check_pass_a_public_queue_that_is_full(run, monkeypatch):
    monkeypatch.setattr(lanes, "MOST_WAITING", 30)

    async def scenario(site):
        queued = [site.ask("/hold") for _ in range(30)]
        await site.has_started("/hold", lanes.PUBLIC_THREADS)
        assert (await site.ask("/admin/", "forged"))[0]["status"] == 503
        for path, session in (("/admin/", "staff"), ("/iiif/tile", "staff"), ("/healthz", "")):
            assert (await site.ask(path, session))[1]["body"] == path.encode()
        assert site.started.count("/hold") == lanes.PUBLIC_THREADS
        site.released.set()
        assert {sent[0]["status"] for sent in await asyncio.gather(*queued)} == {200}

    run(scenario)


def test_long_downloads_leave_the_public_threads_free(run):
    async def scenario(site):
        queued = [site.ask("/downloads/hold") for _ in range(8)]
        await site.has_started("/downloads/hold")
        assert (await site.ask("/"))[0]["status"] == 200
        site.released.set()
        await asyncio.gather(*queued)

    run(scenario)


@pytest.mark.parametrize("limit", ["PUBLIC_INTERVAL", "PRECEDENCE_SECONDS", None])
def test_the_public_gives_way_to_staff_but_not_for_ever(run, monkeypatch, limit):
    monkeypatch.setattr(lanes, "PUBLIC_INTERVAL", 600)
    monkeypatch.setattr(lanes, "PRECEDENCE_SECONDS", 600)

    async def scenario(site):
        saving = site.ask("/admin/hold", "staff")
        await site.has_started("/admin/hold")
        reading = site.ask("/")
        for _ in range(20):
            await site.ask("/healthz")
        assert "/" not in site.started
        monkeypatch.setattr(lanes, limit, 0) if limit else site.released.set()
        assert (await reading)[0]["status"] == 200
        site.released.set()
        await saving

    run(scenario)


def test_a_download_that_fails_half_way_is_broken_off_and_not_ended(run, monkeypatch):
    hung_up = []
    monkeypatch.setattr(Client, "hang_up", lambda client: hung_up.append(client))

    async def scenario(site):
        assert all(message["more_body"] for message in (await site.ask("/failing"))[1:])
        assert hung_up and not site.gateway.streams

    run(scenario)


def test_only_a_real_staff_session_is_staff(db):
    keys = [signed_in(group).cookies["sessionid"].value for group in ("建檔人員", "閱覽者")]
    assert [lanes.belongs_to_staff(key) for key in (*keys, "a" * 32, "\0" * 32)] == [True, False, False, False]
