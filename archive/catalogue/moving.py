"""Files records under other levels. A published record stays where it is until its move is approved."""

from collections.abc import Callable, Iterable, Mapping

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from wagtail.models import Revision

from archive.catalogue.identifiers import Reservations
from archive.catalogue.outcome import Outcome
from archive.catalogue.revising import change_records
from archive.catalogue.storing import overwrite
from archive.catalogue.tree import Place, in_words, tree
from archive.catalogue.users import Actor
from archive.catalogue.versions import Edit, load_whole, rehang, with_state
from archive.models import Case, MoveRequest, Record
from codetables.locks import write_lock


def requested_place(record_id: int) -> str:
    level_id = MoveRequest.objects.filter(pk=record_id).values_list("destination_id", flat=True).first()
    return in_words(tree().nodes[level_id]) if level_id else ""


def move_records(
    records: Iterable[Record], level_id: int, user: Actor, *, at_once: Callable[[Record], bool] = lambda record: False
) -> Outcome:
    """`records` come from `load_whole`. A published one moves only where `at_once` holds, and otherwise waits."""
    with write_lock():
        stored = {record.pk: record for record in records}
        move = mover(stored, level_id, at_once)
        return change_records(stored.values(), move, user=user, publish=lambda record: record.live and at_once(record))


def mover(
    stored: dict[int, Record], level_id: int | Mapping[int, int], at_once: Callable[[Record], bool]
) -> Callable[[Record], None]:
    """The change that moves a version of one of those records: to one level, or to a level by record id."""
    levels, reserved = tree(), Reservations()

    def move(version: Record) -> None:
        record = stored[version.pk]
        here = levels.place_of(record)
        there = levels.place(level_id if isinstance(level_id, int) else level_id[record.pk])
        scheme = "file_scheme_id" if there.level.type == "series" else "case_scheme_id"
        if version.classification_id and getattr(here.fonds, scheme) != getattr(there.fonds, scheme):
            raise ValidationError(_("That fonds uses another classification scheme."))
        if record.live and here.fonds.pk != there.fonds.pk and not at_once(record):
            raise ValidationError(_("Only a reviewer of both fonds can move a published record between them."))
        rehang(version, there.level.id)
        if isinstance(version, Case) and here.level is not there.level:
            _take_a_free_number(version, there, reserved)

    return move


def _take_a_free_number(case: Case, there: Place, reserved: Reservations) -> None:
    if case.number and not case.first_published_at and not case.identifier_supplied:
        case.number = reserved.case_number(there.book(case.volume), case.case_type, case.number, case.pk)


def relocate(record: Record, level_id: int, user: Actor, *, at_once: bool = False) -> bool:
    """Moves one record, or makes the move a pending edit. False if there is nothing to do."""
    with write_lock():
        outcome = move_records(load_whole([record.pk]).values(), level_id, user, at_once=lambda record: at_once)
        outcome.raise_if_refused()
    return bool(outcome.changed)


def hang_from(record_id: int, level_id: int, user: Actor = None) -> Record:
    """Moves the stored row alone, for a caller whose own revision goes with the move. Gives the moved record."""
    with write_lock():
        stored = load_whole([record_id])[record_id]
        rehang(moved := with_state(stored, {}), level_id)
        Outcome(refused=overwrite([Edit(stored, moved)], user)).raise_if_refused()
    return moved


def carry_out_request(record: Record, published: Revision) -> None:
    """For a pending edit that Wagtail's own action has published."""
    with write_lock():
        if request := MoveRequest.objects.filter(pk=record.pk, revision_id__lte=published.pk).first():
            request.delete()
            hang_from(record.pk, request.destination_id, request.revision.user)
