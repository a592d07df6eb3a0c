"""A page of results: each record with the passages that matched, and for a tape the segment to open."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from urllib.parse import urlencode

from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext as _

from archive.access import Viewer
from archive.access.availability import MEDIA, viewable
from archive.access.gate import readable_text
from archive.access.relations import RelatedRecord, related_records
from archive.browse.people import distinct
from archive.browse.rows import LONGEST_TITLE, Row, rows_of
from archive.catalogue.addresses import permanent_url
from archive.fields import Field, Shape, codecs, field_named, shape_of
from archive.models import Card, Kind, Name, Record, Role, Segment, Tape
from archive.search.documents import SEARCHED_FIELDS
from archive.search.finder import Finder
from archive.search.highlighting import Highlighter
from archive.search.page_hits import page_link
from archive.search.spoken_hits import Moment
from archive.search.zones import Zone, zone_of
from codetables.notation.timecodes import format_timecode

SNIPPET = 120
MOST_VALUES = 8
# The brief display of the videotape standard, less what the title and the line below it already say.
_TAPE_BRIEF = ("member", "official", "summary", "length")


class Passage(NamedTuple):
    """`html` is safe."""

    label: Any
    html: str


@dataclass
class Hit:
    """`segment` counts from 1, and is 0 if no segment matched. `page_link` leads to a page or a moment instead."""

    row: Row
    title: str
    segment: int = 0
    passages: list[Passage] = field(default_factory=list)
    online: list[str] = field(default_factory=list)
    page_link: str = ""

    @property
    def url(self) -> str:
        return self.row.url + (self.page_link or (f"#segment-{self.segment}" if self.segment else ""))


class Landing(NamedTuple):
    """What follows a record's address, and whether a machine's reading led there."""

    suffix: str = ""
    is_machine_read: bool = False


class Presenter:
    def __init__(self, finder: Finder) -> None:
        self._visit, self._sought = finder.visit, finder.sought
        self._reader = finder.audience.viewer
        self._pages, self._query = finder.pages, getattr(finder.criteria.texts.get("q"), "text", "")
        self._spoken = finder.spoken
        self._patterns = [item.pattern for item in self._sought if item.pattern]
        self._marks: dict[Zone, Highlighter] = {}

    def hits(self, cards: list[Card]) -> list[Hit]:
        wants_text = any(item.pattern and Zone.FULL_TEXT in item.zones for item in self._sought)
        rows = rows_of(cards, self._visit, full_text=wants_text)
        for row in rows if wants_text else ():
            row.record.full_text = readable_text(row.record, self._reader, self._visit.levels)
        tapes = [row.record for row in rows if row.card.kind == Kind.TAPE]
        related = related_records(tapes, Viewer(), self._visit.levels) if tapes else {}
        hits = [self._hit(row, wants_text) for row in rows]
        pages = self._pages.best_pages([card.pk for card in cards], self._patterns)
        snippets = self._pages.snippets(pages.values(), self._patterns)
        for hit in hits:
            if (scan := pages.get(hit.row.card.pk)) and (snippet := snippets.get(scan.pk)):
                hit.page_link = page_link(self._query, scan)
                hit.passages.append(Passage(_("Page %(number)s, machine-read") % {"number": scan.page}, snippet))
            if others := related.get(hit.row.card.pk):
                hit.passages.append(Passage(_("Relations"), _listed(list(map(_related, others)))))
        for medium, label in MEDIA.items() if hits else ():
            shown = viewable(medium, [card.pk for card in cards], self._reader, self._visit.levels)
            for hit in hits:
                hit.online += [str(label)] * (hit.row.card.pk in shown)
        return hits

    def page_links(self, cards: list[Card]) -> dict[int, str]:
        pages = self._pages.best_pages([card.pk for card in cards], self._patterns)
        return {pk: page_link(self._query, scan) for pk, scan in pages.items()}

    def landings(self, cards: list[Card], records: list[Record]) -> dict[int, Landing]:
        found = {pk: Landing(link, True) for pk, link in self.page_links(cards).items()}
        by_id = {card.pk: card for card in cards}
        for tape in (record for record in records if isinstance(record, Tape)):
            found[tape.pk] = self._tape_landing(self.best_segment(tape), self._moment(by_id[tape.pk], tape))
        return found

    def _tape_landing(self, segment: int, moment: Moment | None) -> Landing:
        if moment and (moment.is_needed or not segment):
            return Landing(self._moment_link(moment), moment.is_draft and moment.is_needed)
        return Landing(f"#segment-{segment}" if segment else "")

    def best_segment(self, record: Any) -> int:
        """The first of the segments that match the most words and people, from 1; or 0."""
        scores = self._segment_scores(record)
        return scores.index(max(scores)) + 1 if any(scores) else 0

    def _segment_scores(self, record: Record) -> list[int]:
        members = self._members(record)
        return [self._segment_score(segment, members) for segment in getattr(record, "segment_list", ())]

    def _moment(self, card: Card, tape: Tape) -> Moment | None:
        scored = zip(tape.segment_list, self._segment_scores(tape), strict=True)
        return self._spoken.moment_in(card, self._patterns, [(s.start, s.end) for s, score in scored if score])

    def _moment_link(self, moment: Moment) -> str:
        return f"?{urlencode({'mark': self._query})}#t={int(moment.seconds)}"

    def _spoken_passage(self, hit: Hit, moment: Moment) -> Passage:
        segments, second = hit.row.record.segment_list, int(moment.seconds)
        # As in the player, a segment takes in its last second unless the next one starts on it.
        speaking = max((s for s in segments if s.start <= second <= s.end), key=lambda s: s.start, default=None)
        names = "、".join(speaking.members) + "：" if speaking and speaking.members else ""
        link = (hit.row.url + self._moment_link(moment), format_timecode(second))
        label = _("Captions (machine draft)") if moment.is_draft else _("Captions")
        return Passage(label, format_html('<a href="{}">{}</a> {}{}', *link, names, moment.html))

    def _hit(self, row: Row, wants_text: bool) -> Hit:
        record, shape = row.record, shape_of(row.card.kind)
        heading = " ".join(record.heading(self._visit.levels.place(row.card.level_id), self._visit.book).split())
        hit = Hit(row, self._in(Zone.TITLE).marked(heading or row.title, LONGEST_TITLE), self.best_segment(record))
        brief = [field_named(shape, key) for key in _TAPE_BRIEF] if shape is Shape.TAPE else []
        for item in dict.fromkeys([*brief, *SEARCHED_FIELDS[shape]]):
            if item.key == "interpellation" or (item.key == "full_text" and not wants_text):
                continue
            values = list(self._values(item, row))
            matched = [html for html, found in values if found]
            if shown := matched + [html for html, found in values if not found and item in brief]:
                hit.passages.append(Passage(item.label, _listed(shown)))
        if shape is Shape.TAPE:
            hit.passages += self._tape_passages(hit)
            if moment := self._moment(row.card, record):
                hit.passages.insert(0, self._spoken_passage(hit, moment))
                hit.page_link = self._tape_landing(hit.segment, moment).suffix
        return hit

    def _values(self, item: Field, row: Row) -> Iterator[tuple[str, bool]]:
        """Each value as HTML, and whether it matched."""
        zone = zone_of(item.key)
        if isinstance(item.codec, codecs.Names):
            names = [name for name in row.record.parts.names if name.role == item.codec.role]
            yield from (self._name(name, zone) for name in distinct(names, self._visit))
            return
        marks = self._in(zone) if item.searchable else Highlighter([])
        for text in item.values(row.record, self._visit.levels.place(row.card.level_id), self._visit.book):
            snippet = marks.snippet(text, SNIPPET)
            yield snippet or Highlighter([]).marked(text, SNIPPET), snippet is not None

    def _name(self, name: Name, zone: Zone) -> tuple[str, bool]:
        if snippet := self._in(zone).snippet(name.written, SNIPPET):
            return snippet, True
        found = self._is_sought(name, zone)
        return format_html("<mark>{}</mark>" if found else "{}", name.written), found

    def _is_sought(self, name: Name, zone: Zone) -> bool:
        return any(
            (name.entry_id in item.entry_ids and zone in item.zones)
            or (name.agency_id in item.entry_ids and Zone.AGENCY in item.zones)
            for item in self._sought
        )

    def _tape_passages(self, hit: Hit) -> Iterator[Passage]:
        tape, marks = hit.row.record, self._in(Zone.SEGMENT)
        if len(tape.dates) > 1:
            yield Passage(_("Date"), _listed([format_html("{}", date.iso) for date in tape.dates]))
        members, lines = self._members(tape), []
        first = max(0, hit.segment - MOST_VALUES)
        for number, segment in list(enumerate(tape.segment_list, 1))[first : first + MOST_VALUES]:
            names = [self._name(members.get(text, Name("", text)), Zone.SEGMENT)[0] for text in segment.members]
            link = (hit.row.url, number, format_timecode(segment.start), format_timecode(segment.end))
            line = '<li><a href="{}#segment-{}">{}–{}</a> {} {}</li>'
            lines.append(format_html(line, *link, _listed(names), marks.marked(segment.topic, SNIPPET)))
        if lines:
            more = "<li>…</li>" * (first + MOST_VALUES < len(tape.segment_list))
            yield Passage(_("Segments"), mark_safe(f'<ul class="plain">{"".join(lines)}{more}</ul>'))

    def _segment_score(self, segment: Segment, members: dict[str, Name]) -> int:
        speaking = "\n".join(segment.members)
        times = f"{format_timecode(segment.start)}\n{format_timecode(segment.end)}"
        words = self._in(Zone.SEGMENT).finds(f"{speaking}\n{segment.topic}\n{times}")
        named = [members[text] for text in segment.members if text in members]
        people = any(self._is_sought(name, zone) for name in named for zone in (Zone.SEGMENT, Zone.MEMBER))
        return words + max(people, self._in(Zone.MEMBER).finds(speaking))

    @staticmethod
    def _members(record: Any) -> dict[str, Name]:
        return {name.written: name for name in record.parts.names if name.role == Role.MEMBER}

    def _in(self, zone: Zone) -> Highlighter:
        if zone not in self._marks:
            self._marks[zone] = Highlighter(item.pattern for item in self._sought if zone in item.zones)
        return self._marks[zone]


def _listed(safe_items: list[Any]) -> SafeString:
    return mark_safe("、".join(safe_items[:MOST_VALUES]) + "…" * (len(safe_items) > MOST_VALUES))


def _related(other: RelatedRecord) -> SafeString:
    words = " ".join(filter(None, [other.identifier, other.name, other.description]))
    if other.card is None:
        return format_html("{}", words)
    return format_html('<a href="{}">{}</a>', permanent_url(other.identifier), words)
