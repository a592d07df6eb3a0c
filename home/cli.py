import gc
import io
import os
import sys


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "home.settings")
    # Commands hold many rows at once, and the default threshold would spend a sixth of their time rescanning them.
    gc.set_threshold(50_000, 20, 20)
    write_any_character()
    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line
    from django.db import DatabaseError

    try:
        execute_from_command_line(sys.argv)
    except (DatabaseError, ImproperlyConfigured, OSError) as error:
        if "--traceback" in sys.argv:
            raise
        sys.exit(_explained(error) if isinstance(error, DatabaseError) else f"{type(error).__name__}: {error}")
    except KeyboardInterrupt:
        sys.exit(130)


def write_any_character() -> None:
    """A report must not fail after its work is done, because the locale is ASCII or lacks a rare character."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8" if stream.encoding == "ascii" else None, errors="backslashreplace")


def _explained(error: Exception) -> str:
    from django.db import DatabaseError, connection
    from django.db.migrations.executor import MigrationExecutor
    from django.utils.translation import gettext as _

    try:
        connection.close()
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            return _("The database is not set up for this release. Run “yishi setup” first.")
    except DatabaseError:
        pass
    return _("The database reported an error: %(error)s") % {"error": error}


if __name__ == "__main__":
    main()
