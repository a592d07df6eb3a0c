"""What every benchmark uses. A `bench_*.py` module has `measure(figures)`, and runs in a process of its own.

python -m tests.benchmarks search pages       # some; all of them without names
python -m tests.benchmarks --scale 0.1        # catalogues a tenth of the size
DATABASE_URL=postgres://… python -m tests.benchmarks
"""

import fcntl
import os
import resource
import shutil
import statistics
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from django.conf import settings
from django.contrib.contenttypes.models import ContentType
from django.core.management import call_command
from django.db import connection

from tests.benchmarks import catalogues
from tests.support.requirements import ROOT

SCALE = float(os.environ.get("BENCH_SCALE", "1"))
STORE = Path(os.environ["BENCH_STORE"])
EMPTY, REAL = "empty", "real"


def sized(count):
    return max(1, round(count * SCALE))


class Figures:
    def __init__(self):
        self.missed = []

    def at_least(self, name, value, target, detail=""):
        self._line(name, value, f"≥ {target:g}", value >= target, detail)

    def at_most(self, name, value, target, detail=""):
        self._line(name, value, f"≤ {target:g}", value <= target, detail)

    def note(self, name, detail):
        print(f"       {name}: {detail}", flush=True)

    def _line(self, name, value, target, met, detail):
        self.missed += [] if met else [name]
        print(f"{'met   ' if met else 'MISSED'} {name}: {value:.2f} ({target}) {detail}".rstrip(), flush=True)


def seconds(action):
    began = time.perf_counter()
    action()
    return time.perf_counter() - began


def median_seconds(action, repeats=15):
    """After one call that warms the caches."""
    action()
    return statistics.median(seconds(action) for _ in range(repeats))


def peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def command(*words, **variables):
    """Arguments for subprocess that run `yishi` on the catalogue in use."""
    environment = os.environ | {"DJANGO_SETTINGS_MODULE": "home.settings", "DATABASE_URL": _url(), **variables}
    return {"args": [sys.executable, str(ROOT / "manage.py"), *map(str, words)], "env": environment, "text": True}


def run_command(*words):
    """Runs `yishi` in a new process, and gives its seconds and its peak memory in MB."""
    return run_process(**command(*words))


def run_process(**arguments):
    """The same for any arguments of subprocess.run."""
    # A child's peak starts from its parent's size, so a small process stands between.
    timer = "import resource,subprocess,sys;code=subprocess.call(sys.argv[1:],stdout=subprocess.DEVNULL);"
    timer += "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss);sys.exit(code)"
    arguments["args"] = [sys.executable, "-c", timer, *arguments["args"]]
    began = time.perf_counter()
    done = subprocess.run(**arguments, check=True, stdout=subprocess.PIPE)
    return time.perf_counter() - began, int(done.stdout) / 1024


@contextmanager
def catalogue(which, *, writable=False):
    """Points Django at EMPTY, REAL, or a made-up catalogue of that many records (see catalogues.py).

    Each is built once and kept. Ask for a `writable` one, which is a copy, before adding or changing records.
    """
    name, previous = f"bench_{which}", connection.settings_dict["NAME"]
    _build(name, which)
    if writable:
        name = _copy(name, f"bench_copy_{os.getpid()}_{time.monotonic_ns()}")
    _use(_location(name))
    try:
        yield
    finally:
        _use(previous)
        if writable:
            drop(name)


def in_turns(turns, prepare=lambda: None, pair=None):
    """Switches between copies of two catalogues, since a machine's speed drifts more than a target allows.

    They are those of 50,000 and 500,000 records, unless `pair` names others.
    Yields 0 or 1 for the one in use, and what `prepare` gave for it. A switch empties the process's caches.
    """
    with ExitStack() as stack:
        sites = []
        for which in pair or (sized(50_000), sized(500_000)):
            stack.enter_context(catalogue(which, writable=True))
            sites.append((connection.settings_dict["NAME"], prepare()))
        os.sync()  # Or the first commits would wait for the copies to reach the disk.
        for side, (database, prepared) in [*enumerate(sites)] * turns:
            _use(database)
            yield side, prepared


def _build(name, which):
    if which != EMPTY:
        _build(f"bench_{EMPTY}", EMPTY)
    previous, mark = connection.settings_dict["NAME"], STORE / f"{name}.{connection.vendor}"
    migrations = " ".join(sorted(path.name for path in ROOT.glob("*/migrations/0*.py")))
    with _file_lock(mark.name):
        if mark.exists() and mark.read_text() == migrations:
            return
        is_new = not mark.exists()
        if is_new:
            _copy(None if which == EMPTY else f"bench_{EMPTY}", name)
        with _beside(name, previous):
            call_command("setup", verbosity=0)
            if is_new and which != EMPTY:
                catalogues.fill(which)
        mark.write_text(migrations)


@contextmanager
def _file_lock(name):
    with (STORE / f"lock-{name}").open("w") as handle:
        fcntl.flock(handle, fcntl.LOCK_EX)
        yield


@contextmanager
def _beside(name, previous):
    _use(_location(name))
    try:
        yield
    finally:
        _use(previous)


def _location(name):
    return STORE / f"{name}.sqlite3" if connection.vendor == "sqlite" else name


def _use(location):
    connection.close()
    connection.settings_dict["NAME"] = settings.DATABASES["default"]["NAME"] = location
    ContentType.objects.clear_cache()


def _url():
    name = connection.settings_dict["NAME"]
    if connection.vendor == "sqlite":
        return f"sqlite:///{name}"
    return urlsplit(os.environ["DATABASE_URL"])._replace(path=f"/{name}").geturl()


def _copy(source, target):
    drop(target)
    connection.close()
    if connection.vendor == "postgresql":
        with connection._nodb_cursor() as cursor:
            cursor.execute(f"CREATE DATABASE {target}" + (f" TEMPLATE {source} STRATEGY FILE_COPY" if source else ""))
    elif source:
        shutil.copyfile(_location(source), _location(target))
    return target


def drop(name):
    if connection.vendor == "postgresql":
        with connection._nodb_cursor() as cursor:
            cursor.execute(f"DROP DATABASE IF EXISTS {name} WITH (FORCE)")
    for path in STORE.glob(f"{name}.{'sqlite3*' if connection.vendor == 'sqlite' else 'postgresql'}"):
        path.unlink()
