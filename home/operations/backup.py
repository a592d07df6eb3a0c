"""A backup is a zip of `tables/<name>.jsonl`, `files/<path>` and `manifest.json`, which has every checksum."""

import hashlib
import json
import os
import tempfile
import zipfile
from collections.abc import Iterable, Iterator
from importlib.metadata import version
from pathlib import Path
from typing import Any

from django.core.files.storage import default_storage
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone
from django.utils.translation import gettext as _

from archive.catalogue.bulk_sql import batched
from archive.models import StoredFile
from home.operations import tables

FORMAT = 1
MANIFEST = "manifest.json"


class BackupError(Exception):
    """The message says what is wrong, and nothing has been changed."""


def applied_migrations() -> set[tuple[str, str]]:
    return set(MigrationRecorder(connection).applied_migrations())


def write_backup(target: Path) -> dict[str, Any]:
    """Returns the manifest. `missing` in it lists masters that the storage has lost."""
    if target.exists() and not _is_backup(target):
        raise BackupError(_("“%(path)s” exists and is not a backup, so it is not overwritten.") % {"path": target})
    with tempfile.NamedTemporaryFile(dir=target.parent, prefix=".backup-", delete=False) as draft:
        try:
            with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
                manifest = _write_all(archive)
            draft.flush()
            os.fsync(draft.fileno())
            os.replace(draft.name, target)
        finally:
            Path(draft.name).unlink(missing_ok=True)
    return manifest


def _is_backup(path: Path) -> bool:
    if not path.is_file() or not zipfile.is_zipfile(path):
        return path.is_file() and not path.stat().st_size
    with zipfile.ZipFile(path) as archive:
        return MANIFEST in archive.namelist()


def _write_all(archive: zipfile.ZipFile) -> dict[str, Any]:
    checksums: dict[str, str] = {}
    manifest: dict[str, Any] = {"format": FORMAT, "release": version("yishi"), "made_at": timezone.now().isoformat()}
    with tables.snapshot():
        masters = set(StoredFile.objects.values_list("path", flat=True))
        manifest["migrations"] = sorted(applied_migrations())
        manifest["tables"] = {name: tables.columns_of(name) for name in tables.stored_tables()}
        for name in manifest["tables"]:
            checksums[f"tables/{name}.jsonl"] = _add(archive, f"tables/{name}.jsonl", _lines(name))
        manifest["last_ids"] = tables.last_ids()
    # A file is stored before the row that names it, so every file of the snapshot is there by now.
    for path in _stored_paths(""):
        try:
            with default_storage.open(path) as stored:
                checksums[f"files/{path}"] = _add(archive, zipfile.ZipInfo(f"files/{path}"), stored.chunks(1 << 20))
            masters.discard(path)
        except FileNotFoundError:
            continue
    manifest |= {"checksums": checksums, "missing": sorted(masters)}
    archive.writestr(MANIFEST, json.dumps(manifest, ensure_ascii=False))
    return manifest


def _lines(table: str) -> Iterator[bytes]:
    encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), default=tables.portable).encode
    for rows in batched(tables.read_rows(table), 200):
        yield "".join(f"{encode(row)}\n" for row in rows).encode()


def _add(archive: zipfile.ZipFile, member: str | zipfile.ZipInfo, chunks: Iterable[bytes]) -> str:
    digest = hashlib.sha256()
    with archive.open(member, "w", force_zip64=True) as output:
        for chunk in chunks:
            digest.update(chunk)
            output.write(chunk)
    return digest.hexdigest()


def _stored_paths(folder: str) -> Iterator[str]:
    try:
        folders, files = default_storage.listdir(folder)
    except FileNotFoundError:
        return
    yield from (folder + name for name in sorted(files))
    for name in sorted(folders):
        yield from _stored_paths(f"{folder}{name}/")
