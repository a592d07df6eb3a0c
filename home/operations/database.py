"""Keeps the connection pool sound. The settings import this, so it imports no models."""

from typing import Any


def give_up_locks(raw_connection: Any) -> None:
    """Run when a connection goes back to the pool, so that no request inherits another's named lock."""
    raw_connection.execute("SELECT pg_advisory_unlock_all()")


def replace_if_dead(connection: Any, **_signal: Any) -> None:
    """After a restart of the database every pooled connection is dead, and the pool's own check pauses after each."""
    if getattr(connection, "pool", None) and not connection.is_usable():
        connection.close()
        connection.pool.check()
        connection.connect()
