"""Puts records back as they were, with the state and the revisions that they had."""

from collections.abc import Mapping
from typing import NotRequired, TypedDict

from archive.catalogue import identifiers
from archive.catalogue.change_log import log_in_bulk
from archive.catalogue.outcome import Outcome
from archive.catalogue.revisions import drop_revisions_after
from archive.catalogue.storing import overwrite
from archive.catalogue.tree import tree
from archive.catalogue.users import Actor
from archive.catalogue.versions import Content, Edit, contents_of, from_contents, load_whole, rehang, with_state
from archive.catalogue.workflow_states import cancel_reviews
from archive.models import Record
from codetables.locks import write_lock

_STATE = ("live", "has_unpublished_changes", "latest_revision_id", "live_revision_id", "modified_by_id", "draft_title")
_TIMES = ("first_published_at", "last_published_at", "latest_revision_created_at", "modified_at")


class Snapshot(TypedDict):
    """All that it takes to put a record back, as JSON."""

    state: dict[str, object]
    level_id: int
    content: Content
    # For an import: the version that its row started from.
    version: NotRequired[str]


def snapshots_of(records: list[Record]) -> dict[int, Snapshot]:
    levels, taken = tree(), {}
    for record, content in zip(records, contents_of(records), strict=True):
        times = {name: value.isoformat() if (value := getattr(record, name)) else None for name in _TIMES}
        state = {name: getattr(record, name) for name in _STATE} | times
        taken[record.pk] = Snapshot(state=state, level_id=levels.place_of(record).level.id, content=content)
    return taken


def restorations(snapshots: Mapping[int, Snapshot]) -> list[Edit]:
    """What restoring would store. It writes nothing."""
    records, nodes, pairs = load_whole(list(snapshots)), tree().nodes, []
    for pk, record in records.items():
        state = dict(snapshots[pk]["state"])
        if state["live"] and not record.live:  # Withdrawn since: restoring must not bring it out again.
            state.update(live=False, live_revision_id=None, has_unpublished_changes=True)
        values = {name: record._meta.get_field(name).to_python(value) for name, value in state.items()}
        pairs.append((with_state(record, values), snapshots[pk]["content"]))
    versions = from_contents(pairs)
    for version in versions:
        if (level_id := snapshots[version.pk]["level_id"]) in nodes:
            rehang(version, level_id)
    return [Edit(records[version.pk], version) for version in versions]


def restore_records(snapshots: Mapping[int, Snapshot], user: Actor, action: str) -> Outcome:
    """Later revisions are removed, and so is a review of one. It checks no permission."""
    if not snapshots:
        return Outcome()
    with write_lock():
        edits = restorations(snapshots)
        refused = identifiers.taken_since(edits)
        refused |= overwrite([edit for edit in edits if edit.stored.pk not in refused], user)
        edits = [edit for edit in edits if edit.stored.pk not in refused]
        kept = {
            old.pk: new.latest_revision_id for old, new in edits if old.latest_revision_id != new.latest_revision_id
        }
        cancel_reviews(kept, user)
        drop_revisions_after(kept)
        log_in_bulk([version for _stored, version in edits], action, user)
    return Outcome([edit.stored.pk for edit in edits], refused)
