"""A migration's entry in the import journal, which is opened only when there is something to write."""

import hashlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

from archive.ingest import journal
from archive.ingest.undo import IMPORT_LOCK, UndoReport, recover_under_lock, take_back
from archive.models import Import, ImportFile
from codetables.locks import named_lock


def fingerprint(*content: Any) -> str:
    return hashlib.sha256(repr(content).encode()).hexdigest()


class Journal:
    PREFIX = "Plone: "

    def __init__(self, name: str, *, add_codes: bool) -> None:
        self.name, self.add_codes = name, add_codes
        self.opened: ImportFile | None = None

    @property
    def file(self) -> ImportFile:
        if self.opened is None:
            run = Import.objects.create(publish=True, add_codes=self.add_codes, skip_bad=True)
            self.opened = run.files.create(name=self.PREFIX + self.name, state=ImportFile.State.WRITING)
        return self.opened

    def writing(self) -> AbstractContextManager[None]:
        return journal.journalled(self.file)

    @contextmanager
    def all_or_nothing(self) -> Iterator[None]:
        with named_lock(IMPORT_LOCK):
            recover_under_lock()
            try:
                yield
            except BaseException:
                if self.opened:
                    self.opened.refresh_from_db()
                    take_back(self.opened, None, UndoReport())
                raise
