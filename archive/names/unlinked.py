"""The queue of names that linking would not guess."""

from dataclasses import dataclass, field
from typing import Any

from django.db.models import Count, Min, QuerySet

from archive.locks import write_lock
from archive.models import Card, NameUse
from archive.names.relinking import Progress, link_written
from archive.names.uses import uses_on
from archive.naming import setting_of, usual_kind
from archive.tree import Node, Tree
from authority.linking import Link, Linker, Setting
from authority.models import DismissedName, Entry, TermServed
from authority.reading import read_name
from authority.resolving import merges


@dataclass
class Unlinked:
    """One name as written, in one term, or in one fonds for records outside any term."""

    written: str
    level: Node
    setting: Setting
    kind: str
    records: int
    candidates: list[Any] = field(default_factory=list)

    def cards(self, visible: QuerySet[Card]) -> QuerySet[Card]:
        uses = NameUse.objects.filter(entry=None, written=self.written).order_by()
        term_id = self.level.id if self.level.type == "term" else 0
        return visible.filter(pk__in=uses.values("record_id"), fonds_id=self.level.lineage[0].id, term_id=term_id)

    @property
    def likely_name(self) -> str:
        reading = read_name(self.written, usually_agency=self.kind == "agency")
        return reading.person or self.written


def unlinked_names(
    visible: QuerySet[Card], levels: Tree, *, dismissed: bool = False, written: str | None = None
) -> list[Unlinked]:
    """Most used first. With `dismissed`, those declared to be no name instead of the rest."""
    uses = uses_on(visible).filter(entry=None)
    uses = uses if written is None else uses.filter(written=written)
    places = uses.values_list("written", "record__card__fonds_id", "record__card__term_id")
    no_names = set(DismissedName.objects.values_list("council", "written"))
    queue = []
    for text, fonds_id, term_id, role, count in places.annotate(first=Min("role"), n=Count("record", distinct=True)):
        place = levels.place(term_id or fonds_id)
        if ((place.fonds.council, text) in no_names) == dismissed:
            queue.append(Unlinked(text, place.level, setting_of(place), usual_kind(role), count))
    return sorted(queue, key=lambda name: (-name.records, name.written, name.level.position))


def settle(
    name: Unlinked, entry_id: int, visible: QuerySet[Card], *, user: Any = None, progress: Progress | None = None
) -> int:
    ids = list(name.cards(visible).values_list("pk", flat=True))
    return link_written(name.written, Link(entry_id), ids, user=user, progress=progress)


def settle_the_clear(
    visible: QuerySet[Card], levels: Tree, *, user: Any = None, progress: Progress | None = None
) -> int:
    """Links the names that have come to fit one entry, as they do after a roster is loaded."""
    queue, linker, linked = unlinked_names(visible, levels), Linker(), 0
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
