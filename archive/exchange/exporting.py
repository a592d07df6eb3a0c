"""Metadata files, as a stream of names and contents that goes to a folder or into a zip."""

import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from django.utils.translation import gettext as _

from archive import access
from archive.catalogue.bulk_sql import batched
from archive.catalogue.tree import Node, tree
from archive.exchange import eac, ead, union_catalog
from archive.exchange.description import BATCH, Description, stream_descriptions
from archive.exchange.dublin_core import dublin_core, oai_dc, shortcomings
from archive.exchange.markup import DECLARATION
from archive.models.record import slug_for

FORMATS = ("dc", "dacatalog", "ead", "eac")
# Not .txt or .csv: importing the folder would take that for a catalogue.
REPORT_NAME = "report.log"

File = tuple[str, Iterable[bytes]]


@dataclass
class Export:
    """Iterating it gives the files, and fills in the counts. Without `level` it covers the whole catalogue."""

    format: str
    level: Node | None = None
    per_term: bool = False
    on_incomplete: Callable[[str], None] | None = None
    written: int = 0
    incomplete: int = 0

    def __iter__(self) -> Iterator[File]:
        sources = {"ead": self._finding_aids, "eac": self._entries}
        for name, content in sources.get(self.format, self._records)():
            self.written += name != REPORT_NAME
            yield name, content

    def _finding_aids(self) -> Iterator[File]:
        levels = tree()
        tops = [self.level] if self.level else levels.roots
        for node in [child for top in tops for child in top.children] if self.per_term else tops:
            if access.level_is_public(node, levels):
                yield ead.file_name(node), (piece.encode() for piece in ead.finding_aid(node, levels))

    def _entries(self) -> Iterator[File]:
        for entry_id, document in eac.public_documents():
            yield f"{entry_id}.xml", [document.encode()]

    def _records(self) -> Iterator[File]:
        cards = access.public_cards().filter(access.under(self.level)) if self.level else access.public_cards()
        with tempfile.TemporaryFile() as report:
            for items in batched(stream_descriptions(cards), BATCH):
                icons = union_catalog.icon_links(items) if self.format == "dacatalog" else {}
                for item in items:
                    elements = dublin_core(item)
                    if reasons := shortcomings(item, elements):
                        self._report(f"{item.record.identifier}\t{' '.join(reasons)}", report)
                    if self.format == "dc":
                        yield _file(item, oai_dc(elements))
                    elif not reasons:
                        yield _file(item, union_catalog.envelope(item, elements, icons.get(item.record.pk)))
            if self.incomplete:
                report.seek(0)
                yield REPORT_NAME, _with_heading(self.incomplete_summary, report)

    def _report(self, line: str, report: IO[bytes]) -> None:
        self.incomplete += 1
        report.write(f"{line}\r\n".encode())
        if self.on_incomplete:
            self.on_incomplete(line)

    @property
    def incomplete_summary(self) -> str:
        if self.format == "dc":
            message = _("Records exported that lack an element which the Union Catalog requires: %(count)s")
        else:
            message = _("Records left out because they lack a required element: %(count)s")
        return message % {"count": self.incomplete}


def _file(item: Description, body: str) -> File:
    return f"{slug_for(item.record.identifier)}.xml", [f"{DECLARATION}{body}\n".encode()]


def _with_heading(heading: str, lines: Iterable[bytes]) -> Iterator[bytes]:
    yield f"{heading}\r\n".encode("utf-8-sig")
    yield from lines


def write_folder(export: Export, folder: Path) -> None:
    """Replaces what an earlier export of this format wrote there, so that no withdrawn record stays behind."""
    folder.mkdir(parents=True, exist_ok=True)
    manifest = folder / f".yishi-{export.format}"
    if manifest.exists():
        with manifest.open(encoding="utf-8", errors="replace") as earlier:
            for name in (Path(line.strip()).name for line in earlier):
                if name.endswith(".xml") or name == REPORT_NAME:
                    (folder / name).unlink(missing_ok=True)
    partial = folder / ".yishi-partial"
    with manifest.open("w", encoding="utf-8", buffering=1) as listed:
        for name, content in export:
            listed.write(f"{name}\n")
            with partial.open("wb") as file:
                file.writelines(content)
            partial.replace(folder / name)
