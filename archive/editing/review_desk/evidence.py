"""What a reviewer is shown of each record: its fields, what changed in them, and its warnings."""

from typing import NamedTuple

from django.utils.translation import gettext as _
from wagtail.models import PageLogEntry

from archive.catalogue.revisions import revision_ids
from archive.catalogue.tree import in_words, tree
from archive.catalogue.versions import in_revisions, latest_versions
from archive.editing.entry.comparison import SpelledComparison, brief_diff, spellings
from archive.editing.review.completeness import incomplete
from archive.fields.doubts import Doubt, doubts_of
from archive.models import Record

# Enough to recognise a new record in a list.
KEY_FIELDS = ("summary", "date_start", "date", "recorded_on", "first_page", "last_page", "member", "agency", "segments")
# The line for the place says these, and the fonds says who holds it.
_IN_PLACE = frozenset({"fonds_code", "fonds_name", "term", "session", "sitting", "institution_code", "holder"})


class Line(NamedTuple):
    key: str
    label: str
    before: str
    after: str
    warnings: list[Doubt]

    @property
    def changed(self) -> bool:
        return self.before != self.after

    @property
    def diff(self) -> str:
        return brief_diff(self.before, self.after)


class Evidence(NamedTuple):
    """A record that was never published has nothing to be compared with, so none of its lines is changed."""

    record: Record
    version: Record
    lines: list[Line]
    problem: str

    @property
    def is_new(self) -> bool:
        return self.record.first_published_at is None

    @property
    def notable(self) -> list[Line]:
        return [
            line for line in self.lines if line.changed or line.warnings or (self.is_new and line.key in KEY_FIELDS)
        ]

    @property
    def others(self) -> list[Line]:
        notable = self.notable
        return [line for line in self.lines if line not in notable]


def evidence_of(records: list[Record]) -> list[Evidence]:
    """`records` come from `load_whole`."""
    levels, latest, problems, found = tree(), latest_versions(records), incomplete(records), []
    for record, doubts in zip(records, doubts_of(latest[record.pk] for record in records), strict=True):
        version, lines = latest[record.pk], []
        earlier = _last_published(record) or version
        here, there = (in_words(levels.place_of(each).level) for each in (record, version))
        lines.append(Line("place", _("Meeting or series"), here, there, []))
        for key, label, spell in spellings(record):
            compared = SpelledComparison(label, spell, earlier, version)
            line = Line(key, str(label), compared.before, compared.after, doubts.get(key, []))
            if (line.before or line.after or line.warnings) and key not in _IN_PLACE:
                lines.append(line)
        problem = " ".join(problems[record.pk].messages) if record.pk in problems else ""
        found.append(Evidence(record, version, lines, problem))
    return found


def _last_published(record: Record) -> Record | None:
    """A withdrawn record's row holds its latest draft, so the log says which revision the public last saw."""
    if record.live or not record.first_published_at:
        return record if record.live else None
    published = PageLogEntry.objects.filter(page_id=record.pk, action="wagtail.publish").exclude(revision=None)
    revision = published.order_by("-pk").values_list("revision_id", flat=True).first()
    revision = revision or next((pk for _page, pk in revision_ids([record.pk])), None)
    return in_revisions({revision: record}).get(record.pk) if revision else None
