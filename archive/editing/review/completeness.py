"""Whether records are complete enough to be submitted or published."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from archive.catalogue.outcome import Refusals
from archive.catalogue.revisions import revision_ids
from archive.catalogue.tree import tree
from archive.catalogue.versions import in_revisions, latest_versions
from archive.fields import Field, missing_required
from archive.models import Kind, Record
from codetables.book import codebook


def incomplete(records: list[Record]) -> Refusals:
    """A keyed record needs every required field. Any other may keep its gaps, but not gain one."""
    levels, book, latest, refused = tree(), codebook(), latest_versions(records), {}

    def gaps(version: Record) -> list[Field]:
        return missing_required(version, levels.place_of(version), book)

    edited = {r.pk: r for r in records if r.imported and not r.live and r.latest_revision_id}
    first = dict(reversed(revision_ids(edited)))
    as_imported = in_revisions({revision: edited[pk] for pk, revision in first.items()})
    for record in records:
        draft, earlier = latest[record.pk], as_imported.get(record.pk, record)
        missing = [] if draft is earlier and record.imported else gaps(draft)
        if missing and (record.imported or record.live):
            old_gaps = gaps(earlier)
            missing = [field for field in missing if field not in old_gaps]
        try:
            if missing:
                labels = "、".join(str(field.label) for field in missing)
                raise ValidationError(_("Required fields are empty: %(fields)s") % {"fields": labels})
            if draft.kind == Kind.FILE and not draft.identifier:
                raise ValidationError(_("A file item needs its identifier before it is published."))
            draft.check_values()
        except ValidationError as error:
            refused[record.pk] = error
    return refused
