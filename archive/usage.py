"""Counts searches and views for the annual report, by day and fonds. It never sees an address.

Counts gather in memory, and a web process writes them once a minute. A kill loses at most that minute.
"""

import atexit
import datetime
import logging
import re
import threading
import time
from collections import Counter
from typing import NamedTuple

from django.db import Error, connection
from django.db.models import F
from django.http import HttpRequest
from django.utils import timezone

from archive.models import DailyCount
from codetables.locks import write_lock

logger = logging.getLogger(__name__)
VIEWS, SEARCHES, FRUITLESS = "views", "searches", "fruitless"
WRITE_SECONDS = 60
# Of different queries between two writes, which bounds both the memory and the rows that a flood can take.
MOST_SUBJECTS = 200
_ROBOT = re.compile(r"bot\b|crawl|spider|slurp", re.IGNORECASE)


class Key(NamedTuple):
    day: datetime.date
    measure: str
    fonds_id: int
    subject: str


_unwritten: Counter[Key] = Counter()
_lock = threading.Lock()


def count(request: HttpRequest, measure: str, fonds_id: int = 0, subject: str = "") -> None:
    """Leaves out HEAD and the robots that say what they are."""
    if request.method != "GET" or _ROBOT.search(request.headers.get("User-Agent", "")):
        return
    subject = "".join(filter(str.isprintable, " ".join(subject.split())))[:100]
    key = Key(timezone.localdate(), measure, fonds_id, subject)
    with _lock:
        if not subject or key in _unwritten or len(_unwritten) < MOST_SUBJECTS:
            _unwritten[key] += 1


def write() -> None:
    with _lock:
        taken = _unwritten.copy()
        _unwritten.clear()
    if not taken:
        return
    try:
        with write_lock():
            for key, number in taken.items():
                if not DailyCount.objects.filter(**key._asdict()).update(count=F("count") + number):
                    DailyCount.objects.create(**key._asdict(), count=number)
    except Error:
        logger.warning("The counts of searches and views could not be written, and are kept for next time")
        with _lock:
            _unwritten.update(taken)


def keep_writing() -> None:
    def repeat() -> None:
        while True:
            time.sleep(WRITE_SECONDS)
            write()
            connection.close()

    threading.Thread(target=repeat, daemon=True).start()
    atexit.register(write)
