"""Holds back a row that was exported before its record last changed."""

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from archive.catalogue.revisions import revision_ids
from archive.catalogue.users import Actor, id_of
from archive.catalogue.versions import in_revisions, latest_versions, with_state
from archive.editing.listing.choices import display_name
from archive.fields import fields_of
from archive.fields.changes import changes_between
from archive.fields.stamps import version_stamp
from archive.ingest.vocabulary import Vocabulary
from archive.models import ImportChange, Record

_REVISIONS_SEARCHED = 10


def stamp_of(record: Record, vocabulary: Vocabulary) -> str:
    place = vocabulary.levels.place_of(record)
    return version_stamp(record, [field.cell(record, place, vocabulary.book) for field in fields_of(record)])


def last_changed_by_same_sheet(versions: dict[int, str], records: dict[int, Record], user: Actor) -> set[int]:
    """The records whose last change is this user's own import of a row of that version: the sheet is being mended."""
    changes = ImportChange.objects.filter(Q(file__run__user=id_of(user)), record_id__in=versions, before__isnull=False)
    rows = changes.values_list("record_id", "left_at", "before__version")
    return {pk for pk, left_at, version in rows if (left_at, version) == (records[pk].modified_at, versions[pk])}


def who_changed_what(record: Record, version: str, vocabulary: Vocabulary) -> str:
    who = display_name(record.modified_by) if record.modified_by else _("An import or a command")
    values = {"who": who, "when": f"{timezone.localtime(record.modified_at):%Y-%m-%d %H:%M}"}
    latest, earlier = latest_versions([record])[record.pk], record
    for _pk, revision in reversed(revision_ids([record.pk])[-_REVISIONS_SEARCHED:]):
        earlier = with_state(in_revisions({revision: record})[record.pk], {"has_unpublished_changes": False})
        if stamp_of(earlier, vocabulary) == version:
            break
    parts = [
        _("This row was exported before the record last changed, by %(who)s at %(when)s.") % values,
        "；".join(changes_between(earlier, latest)),
        _("Export it again, or empty this cell to overwrite that change (--overwrite)."),
    ]
    return " ".join(filter(None, parts))
