"""What became of the files that were taken in."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from archive.catalogue.bulk_sql import batched
from archive.catalogue.loading import load_records
from archive.catalogue.spans import Book, Span, page_ranges
from archive.catalogue.tree import tree
from archive.media import formats
from archive.media.holdings import missing_pages, playable, scans_of, videos_of
from archive.models import Captions, Card, Kind, PageSpan, Scan, Tape, Video
from archive.models.files import Derivation
from codetables.notation.timecodes import format_timecode

ERROR, WARNING = "error", "warning"
OUTCOMES = ADDED, REPLACED, UNCHANGED, UNMATCHED, REFUSED = "added", "replaced", "unchanged", "unmatched", "refused"
HELD = "held"
LENGTH_TOLERANCE = 2


class Problem(NamedTuple):
    level: str
    file: str
    message: str


class Gap(NamedTuple):
    """A record that lacks some of its pages."""

    record_id: int
    identifier: str
    pages: str


@dataclass
class Report:
    """Plain lists, to be kept as JSON. `scans` and `videos` await conversion: a row's id, its file and its outcome."""

    counts: dict[str, int] = field(default_factory=dict)
    problems: list[Any] = field(default_factory=list)
    books: list[Any] = field(default_factory=list)
    tape_ids: list[int] = field(default_factory=list)
    scans: list[Any] = field(default_factory=list)
    videos: list[Any] = field(default_factory=list)
    job_ids: list[int] = field(default_factory=list)

    def count(self, outcome: str, problem: Problem | None = None) -> None:
        self.counts[outcome] = self.counts.get(outcome, 0) + 1
        self.problems += [problem] if problem else []


class Findings(NamedTuple):
    """A report brought up to date: a file that was stored but could not be converted now counts as refused."""

    counts: dict[str, int]
    problems: list[Problem]
    gaps: list[Gap]
    waiting: int

    def as_json(self) -> dict[str, Any]:
        return self.counts | {
            "waiting": self.waiting,
            "problems": [problem._asdict() for problem in self.problems],
            "missing_pages": [{"identifier": gap.identifier, "pages": gap.pages} for gap in self.gaps],
        }


def findings(report: Report) -> Findings:
    counts = {outcome: report.counts.get(outcome, 0) for outcome in OUTCOMES}
    counts |= {HELD: report.counts[HELD]} if HELD in report.counts else {}
    problems, waiting = [Problem(*problem) for problem in report.problems], 0
    for model, queued in ((Scan, report.scans), (Video, report.videos)):
        for batch in batched(queued, 500):
            files = {pk: (name, outcome) for pk, name, outcome in batch}
            for pk, state, problem in model.objects.filter(pk__in=files).values_list("pk", "state", "problem"):
                name, outcome = files[pk]
                waiting += state == Derivation.WAITING
                if state == Derivation.FAILED:
                    counts[outcome] -= 1
                    counts[REFUSED] += 1
                if problem and state != Derivation.WAITING:
                    problems.append(Problem(ERROR if state == Derivation.FAILED else WARNING, name, problem))
    for ids in batched(report.tape_ids, 500):
        for tape in Tape.objects.filter(pk__in=ids):
            if (video := playable(videos_of(tape.pk))) and (message := length_problem(tape, video)):
                name = f"{tape.identifier}{formats.SUFFIXES[video.master.media_type]}"
                problems.append(Problem(WARNING, name, message))
            if message := captions_problem(tape, video):
                problems.append(Problem(WARNING, tape.identifier, message))
    gaps = {gap.record_id: gap for book in report.books for gap in gaps_in(Book(*book))}
    return Findings(counts, sorted(problems), list(gaps.values()), waiting)


def summary(found: Findings) -> str:
    line = _(
        "%(added)s added, %(replaced)s replaced, %(unchanged)s unchanged, %(unmatched)s unmatched, %(refused)s refused."
    )
    held = _("%(held)s wait for a reviewer, since their records are published.") + " " if HELD in found.counts else ""
    return (held + line) % found.counts


def tape_problems(tape: Tape, videos: list[Video]) -> list[str]:
    video = playable(videos)
    lengths = [length_problem(tape, video) if video else "", captions_problem(tape, video)]
    return list(filter(None, [*(item.problem for item in videos), *lengths]))


def length_problem(tape: Tape, video: Video) -> str:
    lengths = {"found": format_timecode(round(video.seconds)), "stated": format_timecode(tape.length or 0)}
    if tape.length is None:
        return _("The video runs for %(found)s. The record gives no running time.") % lengths
    if abs(tape.length - video.seconds) > LENGTH_TOLERANCE:
        return _("The video runs for %(found)s, but the record's running time is %(stated)s.") % lengths
    return ""


def captions_problem(tape: Tape, video: Video | None) -> str:
    """Subtitles of another tape, or timed from 01:00:00 as broadcasters do."""
    captions, length = Captions.objects.filter(pk=tape.pk, engine="").first(), video.seconds if video else tape.length
    if captions and length and (end := max(cue.end for cue in captions.cue_list)) > length + LENGTH_TOLERANCE:
        times = {"end": format_timecode(round(end)), "length": format_timecode(round(length))}
        return _("The captions run until %(end)s, but the tape ends at %(length)s.") % times
    return ""


def gaps_in(book: Book) -> Iterator[Gap]:
    present = set(_usable(Scan.objects.filter(**book._asdict()).values_list("page", "state")))
    if book.kind == Kind.FILE:
        suspects = list(Card.objects.filter(pk=int(book.book)))
    else:
        spans = PageSpan.objects.filter(**book._asdict(), inferred=False).select_related("card").order_by("first")
        suspects = [span.card for span in spans if not present.issuperset(range(span.first, span.last + 1))]
    levels = tree()
    for cards in batched(suspects, 500):
        for record in load_records(cards, parts=False, full_text=False):
            if pages := lacking(record, *scans_of(record, levels.place_of(record))):
                yield Gap(record.pk, record.identifier or record.title, pages)


def lacking(record: Any, span: Span | None, scans: list[Scan]) -> str:
    present = _usable((scan.page, scan.state) for scan in scans)
    return page_ranges(missing_pages(record, span, present)) if span else ""


def _usable(pages: Any) -> Iterator[int]:
    return (page for page, state in pages if state != Derivation.FAILED)
