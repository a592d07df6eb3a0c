"""A throwaway PostgreSQL cluster on loopback. `python -m tests.support.postgres COMMAND…` runs a command on one."""

import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests.support.requirements import free_port, program


@contextmanager
def cluster():
    """Yields the DATABASE_URL of an empty database."""
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/pg_ctl"), reverse=True)
    control, port = program("pg_ctl", *debian), free_port()
    # PostgreSQL refuses to run as root.
    user = "postgres" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory(prefix="yishi-postgres-", dir="/tmp") as folder:
        if user:
            shutil.chown(folder, user)

        def pg_ctl(*words):
            arguments = [control, "--silent", "-D", f"{folder}/data", *words]
            subprocess.run(arguments, user=user, cwd=folder, check=True, stdout=subprocess.DEVNULL)

        pg_ctl("init", "-o", "-U yishi -A trust -E UTF8 --locale=C.UTF-8 --no-sync")
        pg_ctl("start", "-l", f"{folder}/log", "-o", f"-p {port} -k {folder} -h 127.0.0.1 -c fsync=off")
        try:
            yield f"postgres://yishi@127.0.0.1:{port}/postgres"
        finally:
            pg_ctl("stop", "-m", "immediate")


@contextmanager
def other_database():
    """Yields the DATABASE_URL of an empty database of the kind that the tests are not running on."""
    if os.environ.get("DATABASE_URL", "").startswith("postgres"):
        yield ""
    else:
        with cluster() as url:
            yield url


if __name__ == "__main__":
    with cluster() as url:
        sys.exit(subprocess.call(sys.argv[1:], env=os.environ | {"DATABASE_URL": url}))
