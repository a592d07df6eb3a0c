"""Changes many records at once, leaving the revisions and log entries that Wagtail would one by one.

Nothing here checks a permission.
"""

from collections.abc import Callable, Iterable, Mapping

from django.core.exceptions import ValidationError
from django.utils import timezone
from wagtail.models import Revision

from archive.catalogue import identifiers
from archive.catalogue.change_log import Details, LogLine, write_log
from archive.catalogue.outcome import Outcome
from archive.catalogue.publishing import mark_published, publish_records, publishing_lines
from archive.catalogue.revisions import add_revisions, drop_revisions_after, ensure_revisions
from archive.catalogue.storing import overwrite
from archive.catalogue.tree import Tree, in_words, tree
from archive.catalogue.users import Actor, id_of
from archive.catalogue.versions import Edit, latest_versions, load_whole, says_the_same, with_state
from archive.catalogue.workflow_states import cancel_reviews
from archive.models import MoveRequest, Record
from codetables.book import codebook
from codetables.locks import write_lock

_DRAFT_STATE = (
    "modified_at",
    "modified_by_id",
    "draft_title",
    "latest_revision_id",
    "latest_revision_created_at",
    "has_unpublished_changes",
)


def change_records(
    records: Iterable[Record],
    change: Callable[[Record], None],
    *,
    user: Actor = None,
    publish: Callable[[Record], bool] = lambda record: False,
    action: str = "wagtail.edit",
    data: Details | None = None,
    even_if_same: bool = False,
) -> Outcome:
    """Applies `change` to the latest version of each record, which comes from `load_whole`.

    `change` sets columns, `loaded_parts` or `attachments`, calls `rehang` to move, or raises a ValidationError.
    Where `publish` holds for the stored record, the result is published. A pending edit is not published with it:
    it gets the same change, and stays pending under its author's name.
    """
    with write_lock():
        stored, levels, book, outcome = list(records), tree(), codebook(), Outcome()
        latest = latest_versions(stored)

        def changed(version: Record) -> Record:
            change(twin := with_state(version, {}))
            if _differ(version, twin, levels):
                twin.derive(levels.place_of(twin), book)
            return twin

        published, drafts, as_they_are, pending = [], [], [], {}
        for record in stored:
            try:
                draft, at_once = changed(latest[record.pk]), publish(record)
                live = changed(record) if at_once and record.live and record.has_unpublished_changes else None
            except ValidationError as error:
                outcome.refused[record.pk] = error
                continue
            if live and _differ(record, live, levels):
                published.append(Edit(record, live))
                if _differ(live, draft, levels):
                    pending[record.pk] = draft
            elif even_if_same or _differ(latest[record.pk], draft, levels):
                (published if at_once and not live else drafts).append(Edit(record, draft))
            elif at_once and not record.live:
                as_they_are.append(record)

        revisions = Revision.objects.filter(pk__in=[draft.latest_revision_id for draft in pending.values()])
        authors = {int(pk): author for pk, author in revisions.order_by().values_list("object_id", "user_id")}
        outcome.include(revise(published, publish=True, user=user, data=data, action=action))
        if finished := [pk for pk in outcome.changed if pk not in pending]:
            cancel_reviews(finished, user)
            MoveRequest.objects.filter(pk__in=finished).delete()
        for record in load_whole([pk for pk in pending if pk not in outcome.refused]).values():
            drafts.append(Edit(record, pending[record.pk]))
        outcome.include(revise(drafts, publish=False, user=user, data=data, action=action, authors=authors))
        if as_they_are:
            outcome.include(publish_records(as_they_are, user))
    return outcome


def _differ(first: Record, second: Record, levels: Tree) -> bool:
    return levels.place_of(first).level is not levels.place_of(second).level or not says_the_same(first, second)


def revise(
    edits: list[Edit],
    *,
    publish: bool,
    user: Actor,
    data: Details | None,
    action: str = "yishi.import",
    authors: Mapping[int, int | None] | None = None,
) -> Outcome:
    """Gives each version a revision. It is stored too, unless it is a pending edit of a published record."""
    if not edits:
        return Outcome()
    with write_lock():
        now, authors = timezone.now(), authors or {}
        ensure_revisions(stored for stored, _version in edits)
        for stored, version in edits:
            version.live, version.live_revision_id = publish or stored.live, stored.live_revision_id
        refused = identifiers.settle_all(edits)
        edits = [edit for edit in edits if edit.stored.pk not in refused]
        for _stored, version in edits:
            version.modified_at, version.modified_by_id = now, authors.get(version.pk, id_of(user))
            version.draft_title, version.has_unpublished_changes = version.title, True
        add_revisions([(version, version.modified_by_id, now) for _stored, version in edits])

        rows = []
        for stored, version in edits:
            if publish:
                mark_published(version, now)
            elif stored.live:  # A pending edit exists only as its revision.
                version = with_state(stored, {name: getattr(version, name) for name in _DRAFT_STATE})
            rows.append(Edit(stored, version))
        refused |= overwrite(rows, user)
        drop_revisions_after({old.pk: old.latest_revision_id for old, _new in edits if old.pk in refused})
        edits = [edit for edit in edits if edit.stored.pk not in refused]

        lines = [LogLine(version, action, data, version.latest_revision_id, True) for _stored, version in edits]
        write_log([*lines, *(publishing_lines(edits) if publish else _note_move_requests(edits))], user)
    return Outcome([edit.stored.pk for edit in edits], refused)


def _note_move_requests(edits: list[Edit]) -> list[LogLine]:
    """A revision holds no place, so the move in a pending edit is kept beside it."""
    levels, lines, stale, wanted = tree(), [], [], []
    requests = MoveRequest.objects.filter(pk__in=[edit.stored.pk for edit in edits])
    asked = dict(requests.values_list("pk", "destination_id"))
    for stored, version in edits:
        there, revision = levels.place_of(version).level, version.latest_revision_id
        waits = stored.live and there is not levels.place_of(stored).level
        if waits and asked.get(stored.pk) != there.id:
            stale.append(stored.pk)
            wanted.append(MoveRequest(record_id=stored.pk, destination_id=there.id, revision_id=revision))
            lines.append(LogLine(version, "yishi.request_move", {"to": in_words(there)}, revision))
        elif not waits and stored.pk in asked:
            stale.append(stored.pk)
            lines += [LogLine(version, "yishi.cancel_move")] if asked[stored.pk] != there.id else []
    MoveRequest.objects.filter(pk__in=stale).delete()
    MoveRequest.objects.bulk_create(wanted)
    return lines
