"""The queue of names that linking would not guess."""

from dataclasses import dataclass
from typing import Any

from django.db.models import Count, Min, QuerySet

from archive.catalogue.name_links import setting_of, usual_kind
from archive.catalogue.name_uses import uses_on
from archive.catalogue.tree import Node, Tree
from archive.models import Card, NameUse
from archive.names.relinking import Progress, link_written
from authority.linking import Linker, Setting
from authority.models import DismissedName, Entry, EntryKind, TermServed
from authority.reading import Reading, read_name
from authority.resolving import merges
from codetables.locks import write_lock


@dataclass
class Unlinked:
    """One name as written, in one term, or in one fonds for records outside any term."""

    written: str
    level: Node
    setting: Setting
    kind: str
    records: int
    # One of its uses, by which an address can name it.
    use_id: int
    dismissed: bool

    def cards(self, visible: QuerySet[Card]) -> QuerySet[Card]:
        uses = NameUse.objects.filter(entry=None, written=self.written).order_by()
        term_id = self.level.id if self.level.type == "term" else 0
        return visible.filter(pk__in=uses.values("record_id"), fonds_id=self.level.lineage[0].id, term_id=term_id)

    @property
    def reading(self) -> Reading:
        return read_name(self.written, usually_agency=self.kind == EntryKind.AGENCY)


def unlinked_names(visible: QuerySet[Card], levels: Tree, **only: Any) -> list[Unlinked]:
    """Most used first. `only` filters the uses."""
    uses = uses_on(visible).filter(entry=None, **only)
    places = uses.values_list("written", "record__card__fonds_id", "record__card__term_id")
    groups = places.annotate(first=Min("role"), count=Count("record", distinct=True), use=Min("pk"))
    no_names = set(DismissedName.objects.values_list("council", "written"))
    queue = []
    for text, fonds_id, term_id, role, count, use_id in groups:
        place = levels.place(term_id or fonds_id)
        dismissed = (place.fonds.council, text) in no_names
        queue.append(Unlinked(text, place.level, setting_of(place), usual_kind(role), count, use_id, dismissed))
    return sorted(queue, key=lambda name: (-name.records, name.written, name.level.position))


def unlinked_name(use_id: int, visible: QuerySet[Card], levels: Tree) -> Unlinked | None:
    """The name that one use belongs to, if it is still unlinked."""
    for use in unlinked_names(visible, levels, pk=use_id):
        return next(
            (name for name in unlinked_names(visible, levels, written=use.written) if name.level is use.level), None
        )
    return None


def settle_the_clear(
    visible: QuerySet[Card], levels: Tree, *, user: Any = None, progress: Progress | None = None
) -> int:
    """Links the names that have come to fit one entry, as they do after a roster is loaded."""
    queue = [name for name in unlinked_names(visible, levels) if not name.dismissed]
    linker, linked = Linker(), 0
    for done, name in enumerate(queue, start=1):
        link = linker.link(name.written, name.kind, name.setting)
        if link.entry_id:
            linked += link_written(
                name.written, link, list(name.cards(visible).values_list("pk", flat=True)), user=user
            )
        if progress:
            progress(done, len(queue))
    return linked


def note_term(entry: Entry, setting: Setting, user: Any = None) -> None:
    """Records that the person served in the term, which settles the name there from now on."""
    served = TermServed.objects.filter(fonds_code=setting.fonds_code, term_code=setting.term_code)
    with write_lock():
        if setting.term_code and not served.filter(entry__in=merges().family(entry.pk)).exists():
            entry.terms.add(TermServed(fonds_code=setting.fonds_code, term_code=setting.term_code))
            entry.save()
            entry.save_revision(user, log_action=True, clean=False)


def dismiss(name: Unlinked, user: Any = None) -> None:
    DismissedName.objects.get_or_create(council=name.setting.council, written=name.written, defaults={"user": user})


def undismiss(name: Unlinked) -> None:
    DismissedName.objects.filter(council=name.setting.council, written=name.written).delete()
