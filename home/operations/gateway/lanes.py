"""Separate threads for staff, the public, long downloads and the health check, so that none queues behind another."""

import asyncio
import time
from collections import OrderedDict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from typing import TypeVar

from django.conf import settings
from django.contrib.auth import SESSION_KEY, get_user_model
from django.db import DatabaseError, close_old_connections

from home.operations.web import THREADS

Result = TypeVar("Result")

STAFF_THREADS = 3
# One answers the health check, and one makes long downloads.
PUBLIC_THREADS = THREADS - STAFF_THREADS - 2
# Threads share one interpreter. So while staff are served, a public lane starts only one request in this many seconds.
PUBLIC_INTERVAL = 0.2
# A staff request that has run for longer is a report or an upload, and no longer slows the public.
PRECEDENCE_SECONDS = 2.0
MOST_WAITING = 200
_EXPORT_PATHS = ("/downloads/", "/metadata/ead/")
_SESSION_SECONDS, _MOST_SESSIONS = 60, 2_000


class Lane:
    """First come, first served."""

    def __init__(self, name: str, threads: int) -> None:
        self._threads, self._turns = ThreadPoolExecutor(threads, name), asyncio.Semaphore(threads)
        self.requests = 0

    @property
    def is_full(self) -> bool:
        return self.requests >= MOST_WAITING

    async def run(self, work: Callable[[], Result]) -> Result:
        self.requests += 1
        try:
            async with self._turns:
                return await self._start(work)
        finally:
            self.requests -= 1

    async def _start(self, work: Callable[[], Result]) -> Result:
        return await asyncio.get_running_loop().run_in_executor(self._threads, _releasing_connections, work)


class StaffLane(Lane):
    def __init__(self, name: str, threads: int) -> None:
        super().__init__(name, threads)
        self._began: list[float] = []

    @property
    def has_precedence(self) -> bool:
        return any(time.monotonic() - began < PRECEDENCE_SECONDS for began in self._began)

    async def _start(self, work: Callable[[], Result]) -> Result:
        self._began.append(began := time.monotonic())
        try:
            return await super()._start(work)
        finally:
            self._began.remove(began)


class PublicLane(Lane):
    def __init__(self, name: str, threads: int, staff: StaffLane) -> None:
        super().__init__(name, threads)
        self._staff, self._last_start = staff, time.monotonic()

    async def _start(self, work: Callable[[], Result]) -> Result:
        while self._staff.has_precedence and time.monotonic() - self._last_start < PUBLIC_INTERVAL:
            await asyncio.sleep(0.02)
        self._last_start = time.monotonic()
        return await super()._start(work)


class Lanes:
    def __init__(self) -> None:
        self.checks, self.staff = Lane("checks", 1), StaffLane("staff", STAFF_THREADS)
        self.public = PublicLane("public", PUBLIC_THREADS, self.staff)
        self.exports = PublicLane("exports", 1, self.staff)
        self._sessions: OrderedDict[str, tuple[bool, float]] = OrderedDict()

    async def choose(self, path: str, session_key: str) -> Lane:
        """A lane gives no rights: Django checks those afresh."""
        if path == "/healthz":
            return self.checks
        if session_key and await self._is_staff(session_key[:100]):
            return self.staff
        return self.exports if path.startswith(_EXPORT_PATHS) else self.public

    async def _is_staff(self, key: str) -> bool:
        is_staff, until = self._sessions.pop(key, (False, 0.0))
        if until < time.monotonic():
            try:
                is_staff = await self.checks.run(lambda: belongs_to_staff(key))
            except DatabaseError:
                return is_staff
            until = time.monotonic() + _SESSION_SECONDS
        self._sessions[key] = is_staff, until
        if len(self._sessions) > _MOST_SESSIONS:
            self._sessions.popitem(last=False)
        return is_staff


def belongs_to_staff(session_key: str) -> bool:
    user_id = session_key.isalnum() and import_module(settings.SESSION_ENGINE).SessionStore(session_key).get(
        SESSION_KEY
    )
    user = get_user_model().objects.filter(pk=user_id).first() if user_id else None
    return user is not None and user.has_perm("wagtailadmin.access_admin")


def _releasing_connections(work: Callable[[], Result]) -> Result:
    try:
        return work()
    finally:
        close_old_connections()
