"""The opening rule: nothing closed opens unless a reviewer chose it.

`openings_of` says what a change would open. Screens show its answer, and the write path asks it before it stores.
An unpublished record opens nothing when it changes, because a Hold keeps its earlier terms until it is published.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from django.dispatch import receiver
from django.utils.translation import gettext as _
from wagtail.models import Page, PageViewRestriction

from archive.access import consent
from archive.access.consent import Opening
from archive.access.masker import MASK
from archive.access.page_rules import Claim, claims_on
from archive.access.terms import OPEN, Loosening, Terms, is_looser, loosenings, strictest_terms, terms_of, window_of
from archive.catalogue.change_log import LogLine, write_log
from archive.catalogue.loading import load_records
from archive.catalogue.outcome import Refusals
from archive.catalogue.signals import Proposal, level_changing, records_changing
from archive.catalogue.spans import Book, Span, page_ranges, spans_of
from archive.catalogue.tree import Place, tree
from archive.catalogue.versions import latest_versions, rehang, with_state
from archive.models import Case, Fonds, Hold, Level, MoveRequest, Record, Restriction, Scan, Secrecy
from archive.models.case import MAX_PAGE

LOG_ACTION = "yishi.open"
_NO_PAGES = Span(Book("", "", ""), 0, 0)


class Standing(NamedTuple):
    """What one version of a record says about access, and on which pages."""

    terms: Terms
    spans: frozenset[Span]


class _Change(NamedTuple):
    """`held` are the record's earlier standings. `after` is None if it is deleted."""

    stored: Record
    version: Record | None
    held: list[Standing]
    before: Standing
    after: Standing | None

    @property
    def takes_effect(self) -> bool:
        return self.version is None or self.version.live


def openings_of(
    proposals: Sequence[Proposal], places: Mapping[int, Place] | None = None, *, refiled: bool = False
) -> list[Opening]:
    """It writes nothing. `places` has, by record id, where a version would hang if that level is not made yet.

    With `refiled`, each record takes its pages along.
    """
    return [opening for found in _openings(_changes(proposals, places or {}, refiled)).values() for opening in found]


def openings_on_approval(records: Iterable[Record]) -> list[Opening]:
    """What publishing each record's latest version would open. `records` come from `load_whole`."""
    stored = list(records)
    latest = latest_versions(stored)
    return openings_of([(record, as_published(latest[record.pk])) for record in stored])


def openings_before_publishing(page: Page, version: Page) -> list[Opening]:
    """For the version of any stored page that a form or a comparison shows, with its move if one waits."""
    if isinstance(version, Level):
        return openings_of_level(version)
    if not isinstance(version, Record):
        return []
    stored, version = load_records([page.pk], parts=False, full_text=False)[0], as_published(version)
    for level_id in MoveRequest.objects.filter(pk=page.pk).values_list("destination_id", flat=True):
        rehang(version, level_id)
    return openings_of([(stored, version)])


def as_published(version: Record) -> Record:
    return with_state(version, {"live": True})


def _changes(proposals: Sequence[Proposal], places: Mapping[int, Place], refiled: bool = False) -> list[_Change]:
    levels, ids = tree(), [stored.pk for stored, _version in proposals]
    private = set(PageViewRestriction.objects.filter(page_id__in=ids).values_list("page_id", flat=True))
    held: dict[int, list[Standing]] = defaultdict(list)
    for hold in Hold.objects.filter(record_id__in=[stored.pk for stored, _version in proposals if not stored.live]):
        span = Span(Book(hold.fonds, hold.book, hold.kind), *(getattr(hold, name) for name in Span._fields[1:]))
        held[hold.record_id].append(Standing(Terms(**hold.terms), frozenset({span} - {_NO_PAGES})))

    def standing(version: Record, place: Place) -> Standing:
        spans = spans_of(version, levels.place_of(version) if refiled else place) if isinstance(version, Case) else ()
        return Standing(terms_of(version, place, private=version.pk in private), frozenset(spans))

    return [
        _Change(
            stored,
            version,
            held[stored.pk],
            standing(stored, levels.place_of(stored)),
            standing(version, places.get(stored.pk) or levels.place_of(version)) if version else None,
        )
        for stored, version in proposals
    ]


def _openings(changes: list[_Change]) -> dict[int, list[Opening]]:
    pages, found = _Pages(), {}
    for change in changes:
        if not change.takes_effect or (change.before == change.after and not change.held):
            continue
        earlier, record = [*change.held, change.before], change.stored
        looser = [*pages.let_go(change, earlier), *pages.unmasked(change, earlier), *pages.newly_shown(change)]
        if change.after:
            looser[:0] = loosenings(strictest_terms([standing.terms for standing in earlier]), change.after.terms)
        if looser:
            found[record.pk] = [Opening(record.pk, record.identifier or "", record.title, *item) for item in looser]
    return found


class _Pages:
    """Only pages that have a scan can open: a later scan is an opening of its own."""

    def __init__(self) -> None:
        self._scanned = cache(lambda book: list(Scan.objects.filter(**book._asdict()).values_list("page", flat=True)))
        self._claims = cache(lambda book: claims_on(book, sorted(self._scanned(book))))

    def let_go(self, change: _Change, earlier: list[Standing]) -> Iterator[Loosening]:
        """Pages that the case no longer holds, where another case on them is less strict."""
        kept, freed = change.after.spans if change.after else frozenset(), defaultdict(set)
        for terms, spans in earlier:
            rules = terms.on_pages()
            for span in spans - kept if rules != (OPEN, OPEN) else ():
                still_held = self._held_by(kept, span.book, change.stored.pk)
                for page in self._held_by([span], span.book, change.stored.pk) - still_held:
                    others = [claim for claim in self._claims(span.book)[page] if claim.card.pk != change.stored.pk]
                    if kind := next(filter(None, (_looser_in(claim, page, rules) for claim in others)), ""):
                        freed[span.book.book, kind, rules[kind == "TIFF"]].add(page)
        for (book, kind, rule), numbers in sorted(freed.items()):
            what = f"{_named(book, numbers)} {kind}"
            yield Loosening(f"let go {book} {kind}", what, str(Restriction(rule).label), _("as the other cases allow"))

    def unmasked(self, change: _Change, earlier: list[Standing]) -> Iterator[Loosening]:
        """Pages that the case takes its masked text away from, where another case can show them."""
        kept, pk = change.after.spans if change.after else frozenset(), change.stored.pk
        freed: dict[tuple[str, str], set[int]] = defaultdict(set)
        for terms, spans in earlier:
            for span in spans - kept if terms.masked else ():
                for page in self._held_by([span], span.book, pk) - self._held_by(kept, span.book, pk):
                    if any(c.card.pk != pk and _covers(c, page) for c in self._claims(span.book)[page]):
                        freed[span.book.book, terms.masked].add(page)
        for (book, masked), numbers in sorted(freed.items()):
            what, strings = f"{_named(book, numbers)} {_('Masked text')}", masked.split("\n")
            before = "、".join(MASK * len(text) for text in strings)
            yield Loosening(f"unmasked {book} {masked}", what, before, "、".join(strings))

    def newly_shown(self, change: _Change) -> Iterator[Loosening]:
        """Pages that a published case takes on. Those of a case that is being published are what is approved."""
        if not (change.stored.live and change.after) or change.after.terms.secrecy != Secrecy.ORDINARY:
            return
        for span in sorted(span for span in change.after.spans - change.before.spans if not span.inferred):
            had = [old for old in change.before.spans if old.book == span.book and not old.inferred]
            numbers = {page for page in self._scanned(span.book) if span.first <= page <= span.last}
            numbers = {page for page in numbers if not any(old.first <= page <= old.last for old in had)}
            numbers = {page for page in numbers if not any(_shows(c, page) for c in self._claims(span.book)[page])}
            if numbers and (rule := change.after.terms.jpg) != Restriction.CLOSED:
                before, after = str(Restriction.CLOSED.label), str(Restriction(rule).label)
                yield Loosening(f"shown {span.book.book} {rule}", _named(span.book.book, numbers), before, after)

    def _held_by(self, spans: Iterable[Span], book: Book, record_id: int) -> set[int]:
        held: set[int] = set()
        for span in (span for span in spans if span.book == book and self._scanned(book)):
            last = span.last
            if span.open_ended:  # It may run on until the next published case starts.
                live = (c for claims in self._claims(book).values() for c in claims if c.card.live)
                last = min((c.first for c in live if c.first > span.first and c.card.pk != record_id), default=MAX_PAGE)
            held.update(page for page in self._scanned(book) if span.first <= page <= last)
        return held


def _covers(claim: Claim, page: int) -> bool:
    return page <= claim.last and not claim.inferred and claim.held is None


def _shows(claim: Claim, page: int) -> bool:
    return _covers(claim, page) and claim.card.shown


def _looser_in(claim: Claim, page: int, rules: tuple[str, str]) -> str:
    """A draft counts too, since it may be published in the same batch."""
    if not _covers(claim, page) or claim.card.secrecy != Secrecy.ORDINARY:
        return ""
    return "JPG" if is_looser(claim.card.restriction, rules[0]) else "TIFF" if is_looser(claim.tiff, rules[1]) else ""


def _named(book: str, pages: Iterable[int]) -> str:
    return _("Pages %(pages)s of %(book)s") % {"pages": page_ranges(sorted(pages)), "book": book}


@receiver(records_changing)
def guard_records(
    proposals: Sequence[Proposal], refiled_to: Mapping[int, Place] | None = None, **kwargs: object
) -> Refusals:
    changes = _changes(proposals, refiled_to or {}, refiled=bool(refiled_to))
    given, levels, refused = consent.current(), tree(), {}
    openings, opened = _openings(changes), []
    for change in (change for change in changes if change.stored.pk in openings):
        paths = [change.stored.path, levels.place_of(change.version or change.stored).level.path]
        paths = paths[:1] if paths[0].startswith(paths[1]) else paths
        if refusal := given.refusal(openings[change.stored.pk], paths):
            refused[change.stored.pk] = refusal
        else:
            opened.append((change.stored, openings[change.stored.pk]))
    note_opened(opened)
    lifted = [c.stored.pk for c in changes if c.held and c.takes_effect and c.stored.pk not in refused]
    Hold.objects.filter(record_id__in=lifted).delete()
    Hold.objects.bulk_create(hold for change in changes if not change.takes_effect for hold in _new_holds(change))
    return dict(refused)


def _new_holds(change: _Change) -> Iterator[Hold]:
    terms, spans = change.before
    if change.after is None or terms == Terms():
        return
    if strictest_terms([terms, change.after.terms]) == change.after.terms:
        spans = spans - change.after.spans
    else:
        spans = spans or frozenset({_NO_PAGES})
    for span in spans:
        if Standing(terms, frozenset({span} - {_NO_PAGES})) not in change.held:
            pages = span._asdict() | span.book._asdict()
            yield Hold(record_id=change.stored.pk, terms=terms._asdict(), **pages)


@receiver(level_changing)
def guard_level(level: Level, **kwargs: object) -> dict[str, object]:
    """A draft's row keeps its narrower dates until it is published, since they close its records' pages meanwhile."""
    node, given = tree().nodes.get(level.pk), consent.current()
    openings = openings_of_level(level) if node else []
    if not (node and openings):
        return {}
    if not level.live:
        opens = max(filter(None, (node.opens_on, level.opens_on)), default=None)
        closes = min(filter(None, (node.closes_on, level.closes_on)), default=None)
        masks = {"masks_petitioners": True} if _unmasks_petitioners(level) else {}
        return {"opens_on": opens, "closes_on": closes, **masks} if given.user else {}
    if refusal := given.refusal(openings, [node.path]):
        raise refusal
    note_opened([(level, openings)])
    return {}


def openings_of_level(level: Level) -> list[Opening]:
    """What publishing this version of a stored level would open."""
    node = tree().nodes[level.pk]
    (opens, closes), after = window_of(node.opens_on, node.closes_on), window_of(level.opens_on, level.closes_on)
    found = list(loosenings(Terms(opens=opens, closes=closes), Terms(opens=after[0], closes=after[1])))
    if _unmasks_petitioners(level):
        found.append(Loosening("petitioners", _("Petitioners"), _("masked"), _("not masked")))
    return [Opening(level.pk, "", node.title, *item) for item in found]


def _unmasks_petitioners(level: Level) -> bool:
    return isinstance(level, Fonds) and tree().fonds_pages[level.pk].masks_petitioners and not level.masks_petitioners


def note_opened(opened: list[tuple[Page, list[Opening]]]) -> None:
    """Logs openings that are taking place, and tells whoever is watching."""
    given, lines = consent.current(), []
    for page, openings in opened:
        given.opened += openings
        lines.append(LogLine(page, LOG_ACTION, {"changes": [opening.change for opening in openings]}))
    write_log(lines, given.user)
