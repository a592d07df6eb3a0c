"""Publishes and withdraws many records at once, leaving the rows that Wagtail's own actions would.

Nothing here checks a permission.
"""

import datetime
from collections.abc import Iterable, Iterator

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from archive.catalogue import identifiers
from archive.catalogue.change_log import LogLine, log_in_bulk, write_log
from archive.catalogue.outcome import Outcome, Refusals
from archive.catalogue.revisions import ensure_revisions
from archive.catalogue.storing import overwrite
from archive.catalogue.users import Actor
from archive.catalogue.versions import Edit, latest_versions, load_whole, with_state
from archive.catalogue.workflow_states import cancel_reviews
from archive.models import MoveRequest, Record
from codetables.locks import write_lock


def publish_records(records: Iterable[Record], user: Actor = None) -> Outcome:
    """Publishes the latest version of each, which also ends its review. `records` come from `load_whole`."""
    with write_lock():
        edits, refused = store_published(records, user)
        outcome = Outcome([edit.stored.pk for edit in edits], refused)
        cancel_reviews(outcome.changed, user)
        write_log(publishing_lines(edits), user)
    return outcome


def store_published(records: Iterable[Record], user: Actor) -> tuple[list[Edit], Refusals]:
    """The first half of publishing, after which an approval closes its workflow."""
    stored, now = list(records), timezone.now()
    latest = latest_versions(stored)
    edits = [Edit(record, with_state(latest[record.pk], {"live": True})) for record in stored]
    refused = identifiers.settle_all(edits)
    for _record, version in edits:
        if version.go_live_at and version.go_live_at > now:
            refused[version.pk] = ValidationError(_("It is scheduled for a later date."))
        mark_published(version, now)
    refused |= overwrite([edit for edit in edits if edit.stored.pk not in refused], user)
    edits = [edit for edit in edits if edit.stored.pk not in refused]
    MoveRequest.objects.filter(pk__in=[edit.stored.pk for edit in edits]).delete()
    return edits, refused


def mark_published(version: Record, now: datetime.datetime) -> None:
    version.live, version.has_unpublished_changes, version.expired = True, False, False
    version.live_revision_id, version.draft_title = version.latest_revision_id, version.title
    version.first_published_at, version.last_published_at = version.first_published_at or now, now


def publishing_lines(edits: Iterable[Edit]) -> Iterator[LogLine]:
    for stored, version in edits:
        revision, data = version.live_revision_id, None
        if stored.live and stored.title != version.title:
            data = {"title": {"old": stored.title, "new": version.title}}
            yield LogLine(version, "wagtail.rename", data, revision)
        yield LogLine(version, "wagtail.publish", data, revision, revision is not None)


def publish_untouched(record_ids: Iterable[int], user: Actor = None) -> list[int]:
    """Publishes those of the records that are drafts as imported, and returns their ids."""
    with write_lock():
        return publish_records(filter(is_untouched, load_whole(list(record_ids)).values()), user).changed


def is_untouched(record: Record) -> bool:
    return bool(record.identifier) and not (record.live or record.latest_revision_id or record.first_published_at)


def withdraw_records(records: Iterable[Record], user: Actor = None) -> Outcome:
    """`records` come from `load_whole`."""
    with write_lock():
        live = [record for record in records if record.live]
        ensure_revisions(live)
        state = {"live": False, "has_unpublished_changes": True, "live_revision_id": None}
        refused = overwrite([Edit(record, with_state(record, state)) for record in live], user)
        live = [record for record in live if record.pk not in refused]
        log_in_bulk(live, "wagtail.unpublish", user)
    return Outcome([record.pk for record in live], refused)
