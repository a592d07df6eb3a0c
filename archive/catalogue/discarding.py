"""Gives up pending edits."""

from collections.abc import Iterable

from django.utils import timezone

from archive.catalogue.change_log import LogLine, write_log
from archive.catalogue.outcome import Outcome
from archive.catalogue.revisions import add_revisions
from archive.catalogue.storing import overwrite
from archive.catalogue.users import Actor, id_of
from archive.catalogue.versions import Edit, with_state
from archive.catalogue.workflow_states import cancel_reviews
from archive.models import MoveRequest, Record
from codetables.locks import write_lock

LOG_ACTION = "yishi.discard"


def discard_pending_edits(records: Iterable[Record], user: Actor = None) -> Outcome:
    """The published version becomes the latest again, and the edit stays in the history. It checks no permission."""
    with write_lock():
        now = timezone.now()
        state = {"has_unpublished_changes": False, "modified_at": now, "modified_by_id": id_of(user)}
        pending = (record for record in records if record.live and record.has_unpublished_changes)
        edits = [Edit(record, with_state(record, state | {"draft_title": record.title})) for record in pending]
        add_revisions([(version, id_of(user), now) for _stored, version in edits])
        for _stored, version in edits:
            version.live_revision_id = version.latest_revision_id
        # What is stored stays as it is, so no rule has anything to refuse.
        Outcome(refused=overwrite(edits, user)).raise_if_refused()
        ids = [edit.stored.pk for edit in edits]
        cancel_reviews(ids, user)
        MoveRequest.objects.filter(pk__in=ids).delete()
        write_log((LogLine(new, LOG_ACTION, None, new.latest_revision_id, True) for _stored, new in edits), user)
    return Outcome(ids)
