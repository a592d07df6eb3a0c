"""Carries a refiling out."""

from collections.abc import Callable, Iterable

from django.core.exceptions import ValidationError
from django.db.models import TextField, Value
from django.db.models.functions import Concat, Substr
from django.utils import timezone
from django.utils.translation import gettext as _
from wagtail.models import Page, Revision

from archive.catalogue import cards
from archive.catalogue.bulk_sql import batched
from archive.catalogue.change_log import LogLine, log_in_bulk, write_log
from archive.catalogue.levels import ensure_meeting, home_page
from archive.catalogue.refiling.pages import SCAN_NUMBERS
from archive.catalogue.refiling.planning import BATCH, MODELS, Refiling, plan_refiling
from archive.catalogue.revisions import revision_ids
from archive.catalogue.signals import level_refiling
from archive.catalogue.storing import leave_tree, place_in_tree, store_versions
from archive.catalogue.tree import Node, in_words, note_level_change, tree
from archive.catalogue.users import Actor, id_of
from archive.catalogue.versions import Content, Edit, load_whole, rehang, with_state
from archive.models import (
    Case,
    Fonds,
    ImportFile,
    LegacyItem,
    Level,
    MaskedSpan,
    MoveRequest,
    OldAddress,
    OldIdentifier,
    Tape,
)
from authority.models import Entry, TermServed
from authority.models.entry import ENTRIES_STAMP
from codetables.book import codebook
from codetables.locks import write_lock
from codetables.shipped import join_list
from codetables.stamps import touch

LOG_ACTION = "yishi.refile"


def refile(level_id: int, codes: list[str], user: Actor = None, *, renumber: bool = False, seen: str = "") -> Refiling:
    """Moves all of it, or raises a ValidationError and moves nothing. `seen` is the fingerprint of a preview."""
    with write_lock():
        plan = plan_refiling(tree().nodes[level_id], codes, renumber=renumber)
        if seen and seen != plan.fingerprint:
            raise ValidationError(_("The level has changed since you saw the preview. Look again, then confirm."))
        if plan.clashes:
            raise ValidationError(list(plan.clashes))
        level_refiling.send(Level, plan=plan)
        logged = {"from": in_words(plan.level), "to": " ".join(node.title for node in plan.destination.path)}
        _move_levels(plan)
        plan.pages.write()
        for ids in batched(plan.record_ids, BATCH):
            _move_records(ids, plan, user, logged)
        # Which pages a record masks can depend on neighbours that moved in a later batch.
        masking = MaskedSpan.objects.filter(fonds=plan.codes[0]).values_list("record_id", flat=True)
        cards.refresh(set(masking).intersection(plan.record_ids))
        _leave_old_places(plan)
        staying = [plan.merged.get(pk, pk) for pk in plan.places]
        log_in_bulk(Page.objects.filter(pk__in=staying), LOG_ACTION, user, logged)
        cards.rebuild_tallies()
        note_level_change(staying)
    return plan


def _move_levels(plan: Refiling) -> None:
    def move(node: Node, parent_id: int) -> None:
        if node.id not in plan.merged:
            return _hang(node, plan.places[node.id].level, parent_id)
        for child in node.children:
            move(child, plan.merged[node.id])

    if plan.level.parent:
        term, session = [*plan.codes[1:-1], "", ""][:2]
        move(plan.level, ensure_meeting(Fonds.objects.get(code=plan.codes[0]), term, session).pk)
    else:
        move(plan.level, home_page().pk)
        _recode_council(plan.level, plan.codes[0])
    tree.touch()


def _hang(node: Node, future: Node, parent_id: int) -> None:
    """Treebeard's move would search the whole tree, and Wagtail's would then save each record alone."""
    old, new = Page.objects.get(pk=node.id), Page.objects.get(pk=node.id)
    new.slug, new.level_id = future.code, parent_id
    place_in_tree([new])
    leave_tree([old])

    def restarted(column: str) -> Concat:
        rest = Substr(column, len(getattr(old, column)) + 1)
        return Concat(Value(getattr(new, column)), rest, output_field=TextField())

    branch = Page.objects.filter(path__range=(old.path, old.path + "~"))
    branch.update(path=restarted("path"), url_path=restarted("url_path"))

    def retitled(title: str) -> str:
        return future.title if title == node.title else title

    recoded = {"code": future.code, "slug": future.code}
    Level.objects.filter(pk=node.id).update(**recoded, title=future.title, draft_title=retitled(old.draft_title))
    _rewrite_revisions([node.id], lambda pk, content: recoded | {"title": retitled(content["title"])})
    if table := MODELS[node.type].code_table:
        join_list(table, future.code)


def _recode_council(fonds: Node, code: str) -> None:
    """All else that knows a fonds by its code."""
    TermServed.objects.filter(fonds_code=fonds.code).update(fonds_code=code)
    Entry.objects.filter(council=fonds.code).update(council=code)
    touch(ENTRIES_STAMP)
    members = list(Fonds.objects.filter(council=fonds.code).values_list("pk", flat=True))
    Fonds.objects.filter(pk__in=members).update(council=code)
    _rewrite_revisions(members, lambda pk, content: {"council": code} if content["council"] == fonds.code else {})
    for file in ImportFile.objects.only("additions"):
        if fonds.code in (named := file.additions.get("fonds", ())):
            file.additions["fonds"] = [code if other == fonds.code else other for other in named]
            file.save(update_fields=["additions"])


def _move_records(ids: list[int], plan: Refiling, user: Actor, logged: dict[str, str]) -> None:
    levels, book, now, edits = tree(), codebook(), timezone.now(), {}
    for pk, stored in load_whole(ids).items():
        # Exports, previews and the undo journal all notice a change by `modified_at`.
        version = with_state(stored, {"modified_at": now})
        if not stored.has_unpublished_changes:
            version.modified_by_id = id_of(user)
        if joined := plan.merged.get(levels.place_of(stored).level.id):
            rehang(version, joined)
        if pk in plan.identifiers:
            version.identifier = plan.identifiers[pk][1]
        for name in SCAN_NUMBERS if isinstance(stored, Case) else ():
            setattr(version, name, plan.pages.scan_number(getattr(stored, name)))
        version.derive(levels.place_of(version), book)
        if isinstance(version, Tape):
            version.draft_title = version.title
        edits[pk] = Edit(stored, version)

    def follow(pk: int, content: Content) -> Content:
        """So that neither a pending edit nor a restored revision leads back to the old book."""
        stored, version = edits[pk]
        changes = {name: plan.pages.scan_number(content[name]) for name in SCAN_NUMBERS if content.get(name)}
        if isinstance(stored, Case):
            changes["book"] = levels.place_of(version).book(content.get("volume"))
        if content.get("title") == stored.title:
            changes["title"] = version.title
        if content.get("identifier") == stored.identifier:
            changes |= {"identifier": version.identifier or None, "slug": version.slug}  # type: ignore[dict-item]
        return changes

    _rewrite_revisions([pk for pk, edit in edits.items() if edit.stored.latest_revision_id], follow)
    renumbered = {pk: plan.identifiers[pk] for pk in edits if pk in plan.identifiers}
    OldIdentifier.objects.filter(identifier__in=[text for pair in renumbered.values() for text in pair]).delete()
    OldIdentifier.objects.bulk_create(
        OldIdentifier(record_id=pk, identifier=old) for pk, (old, _n) in renumbered.items()
    )
    store_versions(list(edits.values()), user)
    lines = [LogLine(version, LOG_ACTION, logged) for _stored, version in edits.values()]
    lines += [LogLine(edits[pk].version, "yishi.renumber", {"old": a, "new": b}) for pk, (a, b) in renumbered.items()]
    write_log(lines, user)


def _rewrite_revisions(page_ids: Iterable[int], changes_of: Callable[[int, Content], Content]) -> None:
    for some in batched(revision_ids(page_ids), 100):
        pages = {revision: page for page, revision in some}
        for pk, content in Revision.objects.filter(pk__in=pages).order_by().values_list("pk", "content"):
            if (changed := content | changes_of(pages[pk], content)) != content:
                Revision.objects.filter(pk=pk).update(content=changed)


def _leave_old_places(plan: Refiling) -> None:
    """`plan.level` is still the level as it was, with its old addresses."""
    for node in reversed(list(plan.level.walk())):
        level_id = plan.merged.get(node.id, node.id)
        OldAddress.objects.update_or_create(path=node.url.strip("/"), defaults={"level_id": level_id})
        if level_id != node.id:
            OldAddress.objects.filter(level_id=node.id).update(level_id=level_id)
            MoveRequest.objects.filter(destination_id=node.id).update(destination_id=level_id)
            LegacyItem.objects.filter(page_id=node.id).update(page_id=level_id)
            Page.objects.get(pk=node.id).specific.delete()
