"""A backup is a zip of `tables/<name>.jsonl`, `files/<path>` and `manifest.json`, which has every checksum."""

import hashlib
import json
import os
import tempfile
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from itertools import chain
from pathlib import Path
from typing import Any

from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone
from django.utils.translation import gettext as _

from archive.catalogue.bulk_sql import batched
from archive.media import remote
from archive.media.storage import flush_folder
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
    with new_archive(target, target.parent) as archive:
        with tables.snapshot():
            masters = set(StoredFile.objects.values_list("path", flat=True))
            manifest = write_tables(archive)
        # A file is stored before the row that names it, so every file of the snapshot is there by now.
        for file in remote.listing():
            with suppress(FileNotFoundError):
                chunks = remote.whole(file.name)
                first, member = next(chunks, b""), f"files/{file.name}"
                manifest["checksums"][member] = add_member(archive, zipfile.ZipInfo(member), chain([first], chunks))
                masters.discard(file.name)
        manifest["missing"] = sorted(masters)
        archive.writestr(MANIFEST, json.dumps(manifest, ensure_ascii=False))
    return manifest


@contextmanager
def new_archive(target: Path, drafts: Path) -> Iterator[zipfile.ZipFile]:
    """It takes its name only once it is whole and on the disk."""
    with tempfile.NamedTemporaryFile(dir=drafts, prefix=".backup-", delete=False) as draft:
        try:
            with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
                yield archive
            draft.flush()
            os.fsync(draft.fileno())
            os.replace(draft.name, target)
        finally:
            Path(draft.name).unlink(missing_ok=True)
    flush_folder(target.parent)


def _is_backup(path: Path) -> bool:
    if not path.is_file() or not zipfile.is_zipfile(path):
        return path.is_file() and not path.stat().st_size
    with zipfile.ZipFile(path) as archive:
        return MANIFEST in archive.namelist()


def write_tables(archive: zipfile.ZipFile) -> dict[str, Any]:
    """Call it in a snapshot. Returns the manifest so far."""
    columns = {name: tables.columns_of(name) for name in tables.stored_tables()}
    return {
        "format": FORMAT,
        "release": version("yishi"),
        "made_at": timezone.now().isoformat(),
        "migrations": sorted(applied_migrations()),
        "tables": columns,
        "checksums": {
            f"tables/{name}.jsonl": add_member(archive, f"tables/{name}.jsonl", _lines(name)) for name in columns
        },
        "last_ids": tables.last_ids(),
    }


def _lines(table: str) -> Iterator[bytes]:
    encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), default=tables.portable).encode
    for rows in batched(tables.read_rows(table), 200):
        yield "".join(f"{encode(row)}\n" for row in rows).encode()


def add_member(archive: zipfile.ZipFile, member: str | zipfile.ZipInfo, chunks: Iterable[bytes]) -> str:
    digest = hashlib.sha256()
    with archive.open(member, "w", force_zip64=True) as output:
        for chunk in chunks:
            digest.update(chunk)
            output.write(chunk)
    return digest.hexdigest()
