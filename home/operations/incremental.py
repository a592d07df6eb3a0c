"""An incremental backup is a folder: a dated zip of the database for each run, beside one store of files.

`files/` holds each content once, named by its SHA-256, and each zip lists which content lay at which path. A zip
appears only after all its files are on the disk, so a killed run leaves nothing that looks like a backup.
"""

import fcntl
import hashlib
import json
import os
import shutil
import sqlite3
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from archive.media import remote
from archive.media.storage import flush_folder
from archive.media.store import stored_checksum
from archive.models import StoredFile
from home.operations import backup, tables
from home.operations.backup import BackupError

FORMAT = 2
FILE_LIST = "files.jsonl"
_MARK, _INDEX, _PARTIAL = "yishi-backup.lock", "index.sqlite3", ".partial"
_DATED = "????-??-??T*Z.zip"


def content_path(folder: Path, checksum: str) -> Path:
    return folder / "files" / checksum[:3] / checksum


def latest_copy(folder: Path) -> Path:
    if not (copies := sorted(folder.glob(_DATED))):
        raise BackupError(_("“%(path)s” holds no finished backup.") % {"path": folder})
    return copies[-1]


def write_incremental(folder: Path) -> dict[str, Any]:
    """Returns the manifest. `missing` in it lists masters that the storage has lost or changed."""
    with _claimed(folder), closing(_open_index(folder)) as index:
        store = _Store(folder, index)
        target = folder / f"{timezone.now():%Y-%m-%dT%H%M%S.%f}Z.zip"
        with backup.new_archive(target, folder / _PARTIAL) as archive:
            with tables.snapshot():
                manifest = backup.write_tables(archive)
                masters = StoredFile.objects.values_list("path", "sha256", "size").iterator()
                index.executemany("INSERT INTO masters VALUES (?, ?, ?)", masters)
            lines = (f"{json.dumps(entry)}\n".encode() for entry in store.take_all())
            manifest["checksums"][FILE_LIST] = backup.add_member(archive, FILE_LIST, lines)
            manifest |= {"format": FORMAT, "missing": sorted(store.missing), "copied_bytes": store.copied_bytes}
            archive.writestr(backup.MANIFEST, json.dumps(manifest, ensure_ascii=False))
    return manifest | {"path": target}


def listed_files(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    """Each stored file's path and checksum."""
    with archive.open(FILE_LIST) as lines:
        for line in lines:
            path, checksum = json.loads(line)
            yield path, checksum


@contextmanager
def _claimed(folder: Path) -> Iterator[None]:
    ours = (folder / _MARK).exists() or any(folder.glob(_DATED))
    if folder.exists() and not ours and (not folder.is_dir() or set(os.listdir(folder)) - {"lost+found"}):
        raise BackupError(_("“%(path)s” exists and is not a backup, so it is not overwritten.") % {"path": folder})
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    with (folder / _MARK).open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise BackupError(_("Another backup is being written to “%(path)s”.") % {"path": folder}) from None
        shutil.rmtree(folder / _PARTIAL, ignore_errors=True)
        for name in (_PARTIAL, "files"):
            (folder / name).mkdir(mode=0o700, exist_ok=True)
        yield


def _open_index(folder: Path) -> sqlite3.Connection:
    """Remembers each file's checksum by its size and time. It only saves reading, so a damaged one starts anew."""
    path = folder / _INDEX
    path.touch(0o600)
    with closing(sqlite3.connect(path)) as index:
        try:
            is_sound = index.execute("PRAGMA quick_check").fetchone() == ("ok",)
        except sqlite3.DatabaseError:
            is_sound = False
    if not is_sound:
        path.write_bytes(b"")
    index = sqlite3.connect(path)
    index.execute("CREATE TABLE IF NOT EXISTS seen (path TEXT PRIMARY KEY, size, modified, checksum) WITHOUT ROWID")
    index.execute("CREATE TEMPORARY TABLE masters (path TEXT PRIMARY KEY, checksum, size)")
    return index


class _Store:
    def __init__(self, folder: Path, index: sqlite3.Connection) -> None:
        self.folder, self.index = folder, index
        self.missing: list[str] = []
        self.copied_bytes = 0
        self._changed_folders = {folder / "files"}

    def take_all(self) -> Iterator[tuple[str, str]]:
        # A file is stored before the row that names it, so every file of the snapshot is there by now.
        for count, file in enumerate(remote.listing()):
            try:
                yield file.name, self._take(file)
            except FileNotFoundError:
                continue
            self.index.execute("DELETE FROM masters WHERE path = ?", [file.name])
            if count % 100 == 0:
                self.index.commit()
        self.index.commit()
        for path, checksum, size in self.index.execute("SELECT * FROM masters"):
            self.missing.append(path)
            if self._holds(checksum, size):
                yield path, checksum
        for folder in self._changed_folders:
            flush_folder(folder)

    def _take(self, file: remote.Listed) -> str:
        """A master that has changed in the storage never takes the place of the sound copy."""
        master = self.index.execute("SELECT checksum, size FROM masters WHERE path = ?", [file.name]).fetchone()
        seen = self.index.execute(
            "SELECT checksum FROM seen WHERE path = ? AND size = ? AND modified = ?", file
        ).fetchone()
        if seen and self._holds(seen[0], file.size):
            checksum = seen[0]
        else:
            unchanged = master and self._holds(*master) and stored_checksum(file.name) == master[0]
            checksum = master[0] if unchanged else self._copy(file.name)
            self.index.execute("REPLACE INTO seen VALUES (?, ?, ?, ?)", [*file, checksum])
        if master and checksum != master[0]:
            self.missing.append(file.name)
            return master[0] if self._holds(*master) else checksum
        return checksum

    def _holds(self, checksum: str, size: int) -> bool:
        path = content_path(self.folder, checksum)
        return path.is_file() and path.stat().st_size == size

    def _copy(self, name: str) -> str:
        digest, draft = hashlib.sha256(), self.folder / _PARTIAL / "file"
        with draft.open("wb") as copy:
            for chunk in remote.whole(name):
                digest.update(chunk)
                self.copied_bytes += copy.write(chunk)
            copy.flush()
            os.fsync(copy.fileno())
        target = content_path(self.folder, digest.hexdigest())
        target.parent.mkdir(exist_ok=True)
        draft.replace(target)
        self._changed_folders.add(target.parent)
        return digest.hexdigest()
