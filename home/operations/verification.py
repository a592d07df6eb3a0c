"""What `yishi verify` checks. Each check yields a line per problem, and changes nothing."""

from collections.abc import Iterator
from importlib import import_module

from django.db import connection
from django.forms.models import model_to_dict
from django.utils.translation import gettext as _
from wagtail.models import Page, PageViewRestriction

from archive.catalogue import cards
from archive.catalogue.bulk_sql import batched
from archive.catalogue.loading import load_records
from archive.catalogue.tree import tree
from archive.ingest.undo import IMPORT_LOCK, recover
from archive.models import Card, ImportFile, Record
from archive.search import index, page_index, spoken_index
from codetables.locks import named_lock
from home.operations.tables import snapshot

_PARTS = ("search", "names", "exchange", "media")


def problems() -> Iterator[str]:
    yield from import_problems()
    with snapshot():
        broken = [*database_problems(), *tree_problems()]
        yield from broken
        if not broken:  # Cards are worked out from the tree.
            yield from card_problems()
    for part in _PARTS:
        yield from import_module(f"archive.{part}.verification").problems()


def import_problems() -> Iterator[str]:
    """Files that a killed import or undo left half-way. One that is running holds the lock."""
    unfinished = ImportFile.objects.filter(state__in=[ImportFile.State.WRITING, ImportFile.State.UNDOING])
    if not unfinished.exists():
        return
    with named_lock(IMPORT_LOCK, wait=False) as held:
        abandoned = list(unfinished.values("name", "run_id")) if held else []
    message = _(
        "Import %(run_id)s was cut short, and part of “%(name)s” is in the catalogue. Run “yishi verify --repair”."
    )
    yield from (message % file for file in abandoned)


def database_problems() -> Iterator[str]:
    if connection.vendor == "sqlite":
        with connection.cursor() as cursor:
            cursor.execute("PRAGMA quick_check")
            yield from (f"SQLite: {line}" for (line,) in cursor.fetchall() if line != "ok")


def tree_problems() -> Iterator[str]:
    """What treebeard's find_problems looks for, in one pass instead of queries for every page."""
    open_pages: list[list] = []  # [id, path, children stated, children found], from the root down

    def close_until(path: str) -> Iterator[str]:
        while open_pages and not (path and path.startswith(open_pages[-1][1])):
            pk, _path, stated, found = open_pages.pop()
            if stated != found:
                message = _("Tree: page %(id)s says that it has %(stated)s children, but has %(found)s.")
                yield message % {"id": pk, "stated": stated, "found": found}

    for pk, path, depth, children in (
        Page.objects.order_by("path").values_list("pk", "path", "depth", "numchild").iterator()
    ):
        yield from close_until(path)
        if len(path) != depth * Page.steplen or path.strip(Page.alphabet):
            yield _("Tree: page %(id)s has a path that does not fit its depth.") % {"id": pk}
        if path[: -Page.steplen] != (open_pages[-1][1] if open_pages else ""):
            yield _("Tree: page %(id)s has no parent.") % {"id": pk}
        elif open_pages:
            open_pages[-1][3] += 1
        open_pages.append([pk, path, children, 0])
    yield from close_until("")


def stale_cards() -> Iterator[int]:
    levels, private = tree(), set(PageViewRestriction.objects.values_list("page_id", flat=True))
    yield from Card.objects.exclude(pk__in=Record.objects.values("pk")).values_list("pk", flat=True)
    for ids in batched(Record.objects.order_by("pk").values_list("pk", flat=True).iterator(), 1_000):
        stored = Card.objects.in_bulk(ids)
        for record in load_records(ids, parts=False, full_text=False):
            card = stored.get(record.pk)
            expected = cards.make_card(record, levels, private=record.pk in private, review=card.review if card else "")
            if card is None or model_to_dict(card) != model_to_dict(expected):
                yield record.pk


def card_problems() -> Iterator[str]:
    yield from (_("Index: the listing of record %(id)s is stale.") % {"id": pk} for pk in stale_cards())
    if cards.stored_tallies() != cards.expected_tallies():
        yield _("Index: the counts of records by level are stale.")


def repair() -> None:
    """Rebuilds all that follows from the records. A lost or changed file needs a backup."""
    if any(tree_problems()):
        Page.fix_tree()
    recover()
    cards.refresh(list(stale_cards()))
    cards.rebuild_tallies()
    index.rebuild()
    page_index.rebuild()
    spoken_index.rebuild()
