"""Changes which entry a name on a record links to: splitting an entry, and settling unlinked names.

The name as written never changes. The link changes in every revision too, or publishing a pending edit,
restoring an old draft or undoing an import would bring the old one back.
"""

from collections.abc import Callable
from typing import Any

from django.utils.translation import gettext as _
from wagtail.log_actions import log
from wagtail.models import Page

from archive.catalogue import cards
from archive.catalogue.bulk_sql import batched
from archive.catalogue.change_log import log_in_bulk
from archive.catalogue.revisions import relink_revisions
from archive.models import ImportChange, NameUse
from authority.linking import Link
from authority.merging import AuthorityError, declare_distinct, get_entry
from authority.models import Entry
from authority.resolving import merges
from codetables.locks import write_lock

BATCH = 200
_COLUMNS = ("entry", "agency", "post")

# Takes a use as a revision holds it, and gives the columns to change.
Rule = Callable[[dict[str, Any]], dict[str, Any]]
Progress = Callable[[int, int], None]


def move_records(
    source_id: int, target_id: int, record_ids: list[int], *, user: Any = None, progress: Progress | None = None
) -> int:
    """Moves the records from one entry's family to another entry, and remembers that the two differ."""
    source, target = get_entry(source_id), get_entry(target_id)
    check_move(source, target)
    family = set(merges().family(source.pk))

    def rule(use: dict[str, Any]) -> dict[str, Any]:
        return {column: target.pk for column in ("entry", "agency") if use.get(column) in family}

    data = {"from": source.name, "from_id": source.pk, "to": target.name, "to_id": target.pk}
    moved = _relink(record_ids, rule, user, data, progress)
    if moved:
        declare_distinct(source.pk, target.pk, user=user)
        for entry in (source, target):
            log(entry, "yishi.relink", user=user, data=data)
    return moved


def check_move(source: Entry, target: Entry) -> None:
    known = merges()
    if known.survivor(source.pk) == known.survivor(target.pk):
        raise AuthorityError(_("The records already belong to “%(name)s”.") % {"name": target.name})
    if source.kind != target.kind:
        raise AuthorityError(_("Records cannot move between a person and an agency."))


def link_written(
    written: str, link: Link, record_ids: list[int], *, user: Any = None, progress: Progress | None = None
) -> int:
    """Links the name wherever it stands unlinked on the records."""
    target = get_entry(link.entry_id or 0)

    def rule(use: dict[str, Any]) -> dict[str, Any]:
        if use.get("entry") is not None or use["written"] != written:
            return {}
        return {"entry": target.pk, "agency": use.get("agency") or link.agency_id, "post": use.get("post") or link.post}

    data = {"from": written, "to": target.name, "to_id": target.pk}
    linked = _relink(record_ids, rule, user, data, progress)
    if linked:
        log(target, "yishi.relink", user=user, data=data)
    return linked


def _relink(record_ids: list[int], rule: Rule, user: Any, data: dict[str, Any], progress: Progress | None) -> int:
    count = 0
    for done, ids in enumerate(batched(record_ids, BATCH)):
        with write_lock():
            changed = _relink_rows(ids, rule)
            relink_revisions(ids, rule)
            _relink_undo_journal(ids, rule)
            log_in_bulk(
                Page.objects.filter(pk__in=changed).only("title", "draft_title", "content_type_id"),
                "yishi.relink",
                user,
                data,
            )
            cards.refresh(changed)
        count += len(changed)
        if progress:
            progress(done * BATCH + len(ids), len(record_ids))
    return count


def _relink_rows(record_ids: list[int], rule: Rule) -> set[int]:
    changed: set[int] = set()
    updates: dict[tuple[tuple[str, Any], ...], list[int]] = {}
    for use in NameUse.objects.filter(record_id__in=record_ids).values("pk", "record", "written", *_COLUMNS):
        if columns := rule(use):
            changed.add(use["record"])
            updates.setdefault(tuple(columns.items()), []).append(use["pk"])
    for items, use_ids in updates.items():
        NameUse.objects.filter(pk__in=use_ids).update(**dict(items))
    return changed


def _relink_undo_journal(record_ids: list[int], rule: Rule) -> None:
    for change in ImportChange.objects.filter(record_id__in=record_ids, before__isnull=False):
        content = change.before["content"] if change.before else {}
        if any(rule(use) for use in content.get("name_uses", ())):
            content["name_uses"] = [use | rule(use) for use in content["name_uses"]]
            change.save(update_fields=["before"])
