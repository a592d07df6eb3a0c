import gettext
import os
import sys
from urllib.parse import urlsplit

import polib
import pytest
from django.db import connection
from django.test import TransactionTestCase
from django.test.utils import setup_databases, teardown_databases
from django.utils import translation
from hypothesis import HealthCheck, settings

from archive import usage
from archive.access import throttle
from tests.support import database
from tests.support.browser import DESKTOP, chromium
from tests.support.requirements import ROOT, SHARED, unavailable

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_sessionstart():
    for source in (ROOT / "home" / "locale").rglob("*.po"):
        compiled = source.with_suffix(".mo")
        if not compiled.exists() or compiled.stat().st_mtime < source.stat().st_mtime:
            polib.pofile(str(source)).save_as_mofile(str(compiled))
            gettext._translations.clear()
            translation.trans_real._translations.clear()
            translation.trans_real._default = None


@pytest.fixture(scope="session")
def django_db_setup(django_test_environment, django_db_blocker, django_db_modify_db_settings):
    TransactionTestCase._fixture_teardown = database.reset
    with django_db_blocker.unblock():
        made = [] if connection.vendor == "sqlite" else setup_databases(0, False, serialized_aliases=[])
        database.set_up()
    yield
    with django_db_blocker.unblock():
        if made:
            with connection.cursor() as cursor:  # The live server's threads keep their connections.
                cursor.execute(
                    "SELECT pg_terminate_backend(pid) FROM pg_stat_activity "
                    "WHERE datname = current_database() AND pid <> pg_backend_pid()"
                )
        teardown_databases(made, 0)


@pytest.fixture(autouse=True)
def default_language():
    yield
    translation.deactivate()


@pytest.fixture(autouse=True)
def nothing_counted():
    usage._unwritten.clear()


@pytest.fixture
def english():
    """For tests that call code directly and read its messages."""
    translation.activate("en")


@pytest.fixture
def throttling(settings):
    """Turns the limits by address on, with nothing counted yet."""
    settings.YISHI_THROTTLE = True
    throttle.reset()


@pytest.fixture(scope="session")
def shared():
    """The folder of standards, schemas and real records, which lies beside the checkout."""
    return SHARED if (SHARED / "data").is_dir() else unavailable("../shared is missing")


@pytest.fixture
def yishi(transactional_db):
    """Arguments for subprocess.run or Popen that run a command on the test's own database and files."""
    environment = os.environ | {"DJANGO_SETTINGS_MODULE": "home.settings"}
    environment.pop("DJANGO_ALLOW_ASYNC_UNSAFE", None)
    if connection.vendor == "postgresql":
        url = urlsplit(environment["DATABASE_URL"])
        environment["DATABASE_URL"] = url._replace(path=f"/{connection.settings_dict['NAME']}").geturl()

    def arguments(*words, **variables):
        command = [sys.executable, str(ROOT / "manage.py"), *map(str, words)]
        return {"args": command, "env": environment | variables, "text": True}

    return arguments


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def page(browser, live_server, transactional_db):
    """A Playwright page whose relative addresses go to the live server. A script error fails the test."""
    context = browser.new_context(base_url=live_server.url, viewport=DESKTOP, locale="zh-TW")
    context.set_default_timeout(60_000)
    opened, errors = context.new_page(), []
    opened.on("pageerror", lambda error: errors.append(str(error)))
    yield opened
    context.close()
    assert not errors


def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker("browser")
