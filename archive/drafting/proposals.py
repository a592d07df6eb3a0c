"""Proposes a book's cases from its text, less those that were accepted, skipped or catalogued some other way."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from django.db.models import Q, QuerySet
from django.utils import timezone
from rapidfuzz import fuzz

from archive.access import page_text
from archive.catalogue.spans import Book
from archive.catalogue.tree import tree
from archive.drafting.books import cases_of, scans_of, shelfmark_of
from archive.drafting.finding import find_cases
from archive.drafting.finding.cells import cells_of
from archive.drafting.finding.entry import Entry
from archive.drafting.finding.names import Roster
from archive.editing.entry.roster import members_of_term
from archive.models import ProposedCase
from codetables.locks import write_lock
from codetables.notation.folding import fold

State = ProposedCase.State
# Kept with the cells, for the desk: the names that were mended, by page the boxes of its lines, and when it was found.
MENDED, OUTLINE, _FOUND_AT = "_mended", "_outline", "_found_at"
_ALIKE_ON_THE_PAGE, _ALIKE_ANYWHERE = 75, 92


class _Known(NamedTuple):
    """What tells one case from another."""

    words: str
    page: int | None


def proposals_of(book: Book) -> QuerySet[ProposedCase]:
    in_book = {f"scan__{name}": value for name, value in book._asdict().items()}
    return ProposedCase.objects.filter(**in_book).select_related("scan").order_by("scan__page", "order", "pk")


def new_proposals(book: Book) -> list[ProposedCase]:
    """It stores nothing."""
    return _offered(_note_catalogued(book, _less_settled(book, _found_in(book))))


def propose(book: Book) -> int:
    """Returns how many are on offer. One that is found again keeps its row, since a colleague may have it open."""
    found = _found_in(book)
    with write_lock():
        present = set(scans_of(book).values_list("pk", flat=True))
        fresh = _less_settled(book, [proposal for proposal in found if proposal.scan_id in present])
        earlier = list(proposals_of(book).filter(state=State.OFFERED))
        for index, other in _pairs(list(map(_known, fresh)), list(map(_known, earlier))):
            fresh[index].pk = earlier[other].pk
        _note_catalogued(book, fresh)
        ProposedCase.objects.filter(scan__in=scans_of(book), state=State.OFFERED).delete()
        ProposedCase.objects.bulk_create(fresh, batch_size=100)
    return len(_offered(fresh))


def on_offer(book: Book) -> list[ProposedCase]:
    """Leaves out those that have been keyed or imported since they were proposed."""
    return _offered(_note_catalogued(book, list(proposals_of(book).filter(state=State.OFFERED))))


def is_out_of_date(proposal: ProposedCase) -> bool:
    """One of its pages has been masked or read since."""
    pages = (proposal.scan.page, int(proposal.cells["last_page"]) + 1)
    since = proposal.cells[_FOUND_AT]
    changed = Q(masks__created_at__gt=since) | Q(text__read_at__gt=since)
    return scans_of(Book.of(proposal.scan)).filter(changed, page__range=pages).exists()


def _offered(found: list[ProposedCase]) -> list[ProposedCase]:
    return [proposal for proposal in found if proposal.state == State.OFFERED]


def _found_in(book: Book) -> list[ProposedCase]:
    levels, now = tree(), timezone.now().isoformat()
    if (mark := shelfmark_of(book, levels)) is None:
        return []
    scans = {scan.page: scan for scan in scans_of(book)}
    # What a mask hides on the page must not come out in a case's 案由 or 全文.
    lines = page_text.public_lines(scan.pk for scan in scans.values())
    entries = find_cases({page: lines[scan.pk] for page, scan in scans.items() if scan.pk in lines})
    groups = members_of_term(levels.place(mark.fonds.id), mark.term)
    roster, found = Roster(item["name"] for group in groups for item in group["items"]), []
    started: dict[int, int] = defaultdict(int)
    for entry in entries:
        cells, mended = cells_of(entry, roster)
        if not mark.session:
            cells.pop("sitting", None)
        notes = {MENDED: [(name.as_read, name.name) for name in mended], OUTLINE: _outline(entry), _FOUND_AT: now}
        page = entry.pages[0]
        started[page] += 1
        found.append(ProposedCase(scan=scans[page], order=started[page], cells=cells | notes))
    return found


def _outline(entry: Entry) -> dict[str, list[page_text.Box]]:
    boxes = defaultdict(list)
    for line in entry.lines:
        boxes[str(line.page)].append(page_text.around(line.boxes))
    return boxes


def _less_settled(book: Book, found: list[ProposedCase]) -> list[ProposedCase]:
    """An accepted case is known by its words as proposed, however the cataloguer then rewrote them."""
    settled = list(map(_known, proposals_of(book).exclude(state=State.OFFERED)))
    repeated = {index for index, _other in _pairs(list(map(_known, found)), settled)}
    return [proposal for index, proposal in enumerate(found) if index not in repeated]


def _note_catalogued(book: Book, found: list[ProposedCase]) -> list[ProposedCase]:
    """Marks as accepted, in memory, each that a case stands for which came from no proposal."""
    accepted = proposals_of(book).filter(record__isnull=False).values("record_id")
    cases = list(cases_of(book).exclude(pk__in=accepted).values_list("pk", "summary", "first_page"))
    known = [_Known(_words(summary), page) for _pk, summary, page in cases]
    for index, other in _pairs(list(map(_known, found)), known) if known else ():
        found[index].state, found[index].record_id = State.ACCEPTED, cases[other][0]
    return found


def _known(proposal: ProposedCase) -> _Known:
    return _Known(_words(proposal.cells["summary"]), proposal.scan.page)


def _words(summary: str) -> str:
    return re.sub(r"\W", "", fold(summary[:500]))


def _pairs(found: Sequence[_Known], known: Sequence[_Known]) -> Iterator[tuple[int, int]]:
    """One to one, the closest first: neighbours often differ in only a figure or two."""
    by_page = defaultdict(list)
    for index, case in enumerate(known):
        by_page[case.page].append(index)
    scored = []
    for index, case in enumerate(found):
        assert case.page is not None
        for page in (case.page, case.page - 1, case.page + 1, None):
            for other in by_page[page]:
                score = _likeness(case.words, known[other].words)
                if score >= (_ALIKE_ON_THE_PAGE if page == case.page else _ALIKE_ANYWHERE):
                    scored.append((-score + (page != case.page), index, other))
    taken, matched = set(), set()
    for _score, index, other in sorted(scored):
        if index not in taken and other not in matched:
            taken.add(index)
            matched.add(other)
            yield index, other


def _likeness(words: str, others: str) -> float:
    """Cataloguers shorten a long 案由."""
    within = fuzz.partial_ratio(words, others, score_cutoff=90) - 10 if min(len(words), len(others)) >= 8 else 0
    return max(fuzz.ratio(words, others), within)
