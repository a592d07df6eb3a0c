"""The default storage: a local folder in which a file is either whole or absent."""

import os
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any

from django.core.files.storage import FileSystemStorage

PARTIAL = ".partial"


class AtomicFileStorage(FileSystemStorage):
    """Writes to the side, flushes to the disk and renames, as an object store does in effect."""

    def _save(self, name: str, content: Any) -> str:
        target, aside = Path(self.path(name)), Path(self.path(PARTIAL))
        target.parent.mkdir(parents=True, exist_ok=True)
        aside.mkdir(exist_ok=True)
        partial = aside / uuid.uuid4().hex
        descriptor = _open_aside(partial)
        try:
            with open(descriptor, "wb") as file:
                for chunk in content.chunks(1 << 20):
                    file.write(chunk)
                file.flush()
                os.fchmod(descriptor, self.file_permissions_mode or 0o644)
                os.fsync(descriptor)
                if not partial.exists():
                    # Only with a folder's descriptor does Python follow the link.
                    os.link(f"/proc/self/fd/{descriptor}", partial, src_dir_fd=descriptor)
            os.replace(partial, target)
        except BaseException:
            partial.unlink(missing_ok=True)
            raise
        flush_folder(target.parent)
        return name

    def listdir(self, path: str) -> tuple[list[str], list[str]]:
        folders, files = super().listdir(path)
        return [folder for folder in folders if folder != PARTIAL], files


def _open_aside(partial: Path) -> int:
    """Where the system allows, the file has no name until it is whole, so a kill leaves nothing behind."""
    if hasattr(os, "O_TMPFILE") and Path("/proc/self/fd").is_dir():
        with suppress(OSError):
            return os.open(partial.parent, os.O_TMPFILE | os.O_WRONLY, 0o600)
    return os.open(partial, os.O_CREAT | os.O_EXCL | os.O_WRONLY, 0o600)


def flush_folder(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
