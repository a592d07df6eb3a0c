"""Keeps a web worker's memory from growing with the number of its threads that search."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection

# The throttle that the page and the API share.
SEARCH_LIMIT = ("search", 1_200, 60)
# More would be no faster, as searching is work for the processor. Two let quick searches pass a slow one.
_AT_ONCE = threading.BoundedSemaphore(2)


@contextmanager
def search_turn() -> Iterator[None]:
    """For public views only: whoever holds the write lock must not wait here."""
    with _AT_ONCE:
        try:
            yield
        finally:
            if connection.vendor == "sqlite" and connection.connection is not None:
                # The index's arrays have filled this thread's page cache, and the system caches them anyway.
                connection.connection.execute("PRAGMA shrink_memory")
