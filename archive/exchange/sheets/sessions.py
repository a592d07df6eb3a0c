"""One workbook per 大會, as the standard has contractors deliver them."""

import re
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from shutil import copyfileobj
from tempfile import TemporaryFile
from typing import IO
from zipfile import ZipFile

from django.db.models import QuerySet

from archive import access
from archive.catalogue.tree import Node, tree
from archive.exchange.sheets.records import export_records
from archive.models import Card

Advance = Callable[[int], object] | None


def file_stem(node: Node) -> str:
    """`003-09-03OA`, or `003-files-0` for a series of files."""
    return re.sub(r"[^\w-]", "_", "-".join(level.code for level in node.lineage))


def _groups(cards: QuerySet[Card]) -> Iterator[tuple[Node, QuerySet[Card]]]:
    """Records with no 大會 go with their term, and file items with their series."""
    used, levels = set(cards.order_by().values_list("level_id", flat=True).distinct()), tree()
    for node in (node for root in levels.roots for node in root.walk()):
        if node.type == "session":
            if any(level.id in used for level in node.walk()):
                yield node, cards.filter(access.under(node))
        elif node.type != "sitting" and node.id in used:
            yield node, cards.filter(level_id=node.id)


def export_by_session(
    cards: QuerySet[Card],
    open_file: Callable[[str], AbstractContextManager[IO[bytes]]],
    file_format: str,
    *,
    public: bool = False,
    advance: Advance = None,
) -> dict[str, int]:
    """Returns each file's name and number of records."""
    written = {}
    for node, group in _groups(cards):
        name = f"{file_stem(node)}.{file_format}"
        with open_file(name) as target:
            written[name] = export_records(group, target, file_format, public=public, advance=advance)
    return written


def export_zip(cards: QuerySet[Card], target: IO[bytes], file_format: str, *, advance: Advance = None) -> int:
    with ZipFile(target, "w") as archive:

        @contextmanager
        def member(name: str) -> Iterator[IO[bytes]]:
            # A workbook is itself a ZIP file, which is best written where it can seek.
            with TemporaryFile() as workbook:
                yield workbook
                workbook.seek(0)
                with archive.open(name, "w") as entry:
                    copyfileobj(workbook, entry)

        return sum(export_by_session(cards, member, file_format, advance=advance).values())
