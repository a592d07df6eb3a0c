"""Every test starts from a site on which `yishi setup` has just run."""

import fcntl
import hashlib
import shutil
import sqlite3
from contextlib import closing
from importlib.metadata import version

from django.conf import settings
from django.core.management import call_command
from django.db import connection, transaction

from home.installation import install
from tests.support.requirements import ROOT

CACHE = ROOT / ".test_cache"


def migrated_sqlite():
    """A migrated, empty SQLite file. Migrating takes many seconds, so it is kept until a migration changes."""
    digest = hashlib.sha256("".join(map(version, ("django", "wagtail", "django-axes"))).encode())
    digest.update(repr(settings.INSTALLED_APPS).encode())
    for source in sorted(ROOT.glob("*/migrations/0*.py")):
        digest.update(source.read_bytes())
    cached = CACHE / f"migrated-{digest.hexdigest()[:16]}.sqlite3"
    CACHE.mkdir(exist_ok=True)
    with (CACHE / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not cached.exists():
            call_command("migrate", interactive=False, verbosity=0)
            save_sqlite(cached.with_suffix(".part"))
            cached.with_suffix(".part").rename(cached)
    return cached


def save_sqlite(path):
    connection.ensure_connection()
    with closing(sqlite3.connect(path)) as copy:
        connection.connection.backup(copy)


def load_sqlite(path):
    connection.ensure_connection()
    with closing(sqlite3.connect(path)) as copy:
        copy.backup(connection.connection)


def pristine_sqlite():
    return settings.DATA_DIR / "pristine.sqlite3"


def set_up():
    if connection.vendor == "sqlite":
        load_sqlite(migrated_sqlite())
        install()
        save_sqlite(pristine_sqlite())
        return
    install()
    with connection.cursor() as cursor:
        cursor.execute("CREATE SCHEMA pristine")
        for table in connection.introspection.table_names():
            cursor.execute(f'CREATE TABLE pristine."{table}" AS TABLE "{table}"')


def reset(*_test_case):
    """Takes the place of Django's flush, which would also remove what migrations and setup put in."""
    shutil.rmtree(settings.MEDIA_ROOT, ignore_errors=True)
    if connection.vendor == "sqlite":
        load_sqlite(pristine_sqlite())
        return
    with transaction.atomic(), connection.cursor() as cursor:
        tables = connection.introspection.table_names()
        cursor.execute(";".join(f'DELETE FROM "{table}"' for table in tables))
        cursor.execute(";".join(f'INSERT INTO "{table}" TABLE pristine."{table}"' for table in tables))
