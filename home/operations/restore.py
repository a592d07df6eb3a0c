"""Brings a backup back, on either database and from any earlier release."""

import io
import json
import shutil
import sqlite3
import tempfile
import uuid
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, nullcontext
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple

from django.conf import settings
from django.contrib.contenttypes.models import ContentType
from django.core.files import File
from django.core.files.storage import default_storage
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.utils.translation import gettext as _

from archive.media import remote, store
from home.installation import set_up
from home.operations import incremental, tables
from home.operations.backup import MANIFEST, BackupError, applied_migrations

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError, NotImplementedError, RuntimeError)
_HOLDINGS = ("archive_record", "authority_entry", "auth_user", "home_informationpage")


def restore(source: Path, *, overwrite: bool = False) -> None:
    """The database changes in one step, after the whole archive has been checked. A folder gives its latest copy."""
    if not overwrite and _holds_a_catalogue():
        raise BackupError(_("This site already holds records or accounts. Add --force to replace them."))
    source = incremental.latest_copy(source) if source.is_dir() else source
    manifest = checked_manifest(source)
    wanted = {(app, name) for app, name in manifest["migrations"]}
    with zipfile.ZipFile(source) as archive:
        _restore_files(_files(source, archive, manifest))
        # The rows fit the schema of their own release; setup then migrates them to this one.
        with _new_database() if _known(applied_migrations()) - wanted else nullcontext():
            _migrate_to(wanted)
            _restore_tables(archive, manifest)
    ContentType.objects.clear_cache()
    set_up()


def checked_manifest(source: Path) -> dict[str, Any]:
    if not source.is_file():
        raise BackupError(_("There is no file “%(path)s”.") % {"path": source})
    try:
        with zipfile.ZipFile(source) as archive:
            manifest = json.loads(archive.read(MANIFEST))
            migrations = {(app, name) for app, name in manifest["migrations"]}
            if manifest["format"] > incremental.FORMAT or _from_a_later_release(migrations):
                message = _("This backup was made by a later release (%(release)s). Upgrade Yishi first.")
                raise BackupError(message % manifest)
            tables_named = (f"tables/{table}.jsonl" for table in manifest["tables"])
            for name in {*tables_named, *(name for name in manifest["checksums"] if not name.startswith("files/"))}:
                _check(name, manifest["checksums"][name], partial(archive.open, name))
            for file in _files(source, archive, manifest):
                _check(file.path, file.checksum, file.open)
    except (*_DAMAGE, OSError) as error:
        raise BackupError(
            _("“%(path)s” is damaged or is not a backup: %(cause)s") % {"path": source, "cause": error}
        ) from None
    return manifest


class _File(NamedTuple):
    path: str
    checksum: str
    size: int
    open: Callable[[], IO[bytes]]


def _files(source: Path, archive: zipfile.ZipFile, manifest: dict[str, Any]) -> Iterator[_File]:
    """The stored files, which lie either in the archive or in the store beside it."""
    if manifest["format"] == incremental.FORMAT:
        for path, checksum in incremental.listed_files(archive):
            content = incremental.content_path(source.parent, checksum)
            yield _File(path, checksum, content.stat().st_size, partial(io.FileIO, content))
    for name, checksum in manifest["checksums"].items():
        if name.startswith("files/"):
            size = archive.getinfo(name).file_size
            yield _File(name.removeprefix("files/"), checksum, size, partial(archive.open, name))


def _check(name: str, checksum: str, open_content: Callable[[], IO[bytes]]) -> None:
    if ".." in PurePosixPath(name).parts or "//" in f"/{name}":
        raise ValueError(name)
    with open_content() as content:
        if store.checksum(content) != checksum:
            raise ValueError(name)


def _known(migrations: set[tuple[str, str]]) -> set[tuple[str, str]]:
    return migrations & set(MigrationLoader(None).disk_migrations)


def _from_a_later_release(migrations: set[tuple[str, str]]) -> bool:
    loader = MigrationLoader(None)
    replaced = {key for migration in loader.disk_migrations.values() for key in migration.replaces}
    return any(app in loader.migrated_apps for app, _name in migrations - set(loader.disk_migrations) - replaced)


def _holds_a_catalogue() -> bool:
    with connection.cursor() as cursor:
        for table in set(_HOLDINGS) & set(connection.introspection.table_names()):
            cursor.execute(f"SELECT 1 FROM {table} LIMIT 1")
            if cursor.fetchone():
                return True
    return False


def _restore_files(files: Iterable[_File]) -> None:
    for file in files:
        if default_storage.exists(file.path):
            if store.stored_checksum(file.path) == file.checksum:
                continue
            default_storage.delete(file.path)
        with file.open() as member:
            content = File(member)
            content.size = file.size
            default_storage.save(file.path, content)
    shutil.rmtree(remote.cache_folder(), ignore_errors=True)


@contextmanager
def _new_database() -> Iterator[None]:
    """An empty database, which takes the place of the present one only if the block succeeds."""
    if connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            for table in [*connection.introspection.django_table_names(only_existing=True), "django_migrations"]:
                cursor.execute(f"DROP TABLE IF EXISTS {connection.ops.quote_name(table)} CASCADE")
            yield
        return
    present = connection.settings_dict["NAME"]
    with tempfile.TemporaryDirectory(dir=settings.DATA_DIR) as folder:
        connection.close()
        connection.settings_dict["NAME"] = f"{folder}/restoring.sqlite3"
        try:
            yield
            with closing(sqlite3.connect(present, timeout=60)) as target:
                connection.connection.backup(target)
        finally:
            connection.close()
            connection.settings_dict["NAME"] = present


def _migrate_to(wanted: set[tuple[str, str]]) -> None:
    def settle_constraints(action: str, *_details: Any) -> None:
        # PostgreSQL cannot alter a table while an earlier migration's checks are pending in the same transaction.
        if action == "apply_success" and connection.in_atomic_block:
            connection.check_constraints()

    executor = MigrationExecutor(connection, settle_constraints)
    latest = executor.loader.graph.leaf_nodes()
    if plan := [step for step in executor.migration_plan(latest) if (step[0].app_label, step[0].name) in wanted]:
        executor.migrate(latest, plan)


def _restore_tables(archive: zipfile.ZipFile, manifest: dict[str, Any]) -> None:
    decode = json.JSONDecoder(object_hook=tables.from_portable).decode
    with connection.constraint_checks_disabled(), transaction.atomic():
        tables.empty_all_tables()
        for table, columns in manifest["tables"].items():
            with archive.open(f"tables/{table}.jsonl") as lines:
                tables.write_rows(table, columns, (decode(line.decode()) for line in lines))
            if table in manifest["last_ids"]:
                tables.set_last_id(table, manifest["last_ids"][table])
        with connection.cursor() as cursor:  # No running process may trust what it holds in memory.
            cursor.execute("UPDATE codetables_stamp SET token = %s", [uuid.uuid4().hex])
            if connection.vendor == "postgresql":  # Plans made for the empty tables would scan the full ones.
                cursor.execute(f"ANALYZE {', '.join(map(connection.ops.quote_name, manifest['tables']))}")
        connection.check_constraints()
