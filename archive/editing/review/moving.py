"""Files a record under another level. A published record stays where it is until its move is approved."""

from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from wagtail.actions.move_page import MovePageAction
from wagtail.log_actions import log
from wagtail.models import Page, Revision

from archive.identifiers import next_case_number
from archive.models import Case, MoveRequest, Record
from archive.tree import Node, tree
from codetables.locks import write_lock


def in_words(node: Node) -> str:
    return " ".join(level.title for level in node.lineage)


def requested_place(record_id: int) -> str:
    level_id = MoveRequest.objects.filter(pk=record_id).values_list("destination_id", flat=True).first()
    return in_words(tree().nodes[level_id]) if level_id else ""


def relocate(record: Any, level_id: int, user: Any, *, at_once: bool = False) -> bool:
    """Moves the stored record, or makes the move a pending edit. False if there is nothing to do."""
    with write_lock():
        levels = tree()
        here, there = levels.place_of(record), levels.place(level_id)
        dropped = MoveRequest.objects.filter(pk=record.pk).delete()[0]
        if here.level.id == level_id:
            if dropped:
                log(record, "yishi.cancel_move", user=user)
            return bool(dropped)
        scheme = "file_scheme_id" if there.level.type == "series" else "case_scheme_id"
        if record.classification_id and getattr(here.fonds, scheme) != getattr(there.fonds, scheme):
            raise ValidationError(_("That fonds uses another classification scheme."))
        if at_once or not record.live:
            _move(record, level_id, user)
        elif here.fonds.pk != there.fonds.pk:
            raise ValidationError(_("Only a reviewer of both fonds can move a published record between them."))
        else:
            revision = record.get_latest_revision_as_object().save_revision(user, clean=False)
            MoveRequest.objects.create(record_id=record.pk, destination_id=level_id, revision=revision)
            log(record, "yishi.request_move", user=user, revision=revision, data={"to": in_words(there.level)})
    return True


def carry_out_request(record: Record, published: Revision) -> None:
    with write_lock():
        if request := MoveRequest.objects.filter(pk=record.pk, revision_id__lte=published.pk).first():
            request.delete()
            if tree().place_of(record).level.id != request.destination_id:
                _move(record, request.destination_id, request.revision.user)


def _move(record: Any, level_id: int, user: Any) -> None:
    record.ensure_revision()
    page, level = Page.objects.get(pk=record.pk), Page.objects.get(pk=level_id)
    MovePageAction(page, level, "last-child", user).execute(skip_permission_checks=True)
    moved = Page.objects.get(pk=record.pk).specific
    if isinstance(moved, Case) and not moved.first_published_at and not moved.identifier_supplied and moved.number:
        in_book = Case.objects.filter(book=moved.book, case_type=moved.case_type, number=moved.number)
        if in_book.exclude(pk=moved.pk).exists():
            moved.number = next_case_number(moved.book, moved.case_type)
            moved.save(clean=False)
            moved.save_revision(user, log_action=True, clean=False)
