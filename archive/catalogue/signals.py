"""Sent inside the writing transaction, so that rules and indexes hold together with the catalogue."""

from collections.abc import Sequence
from typing import Any

from django.dispatch import Signal

from archive.catalogue.loading import load_records
from archive.catalogue.outcome import Outcome, Refusals
from archive.models import Level, Record

# A stored record and the version that would replace it, or None if it would be deleted.
Proposal = tuple[Record, Record | None]

# `proposals`: sent before any stored record changes. A receiver returns the Refusals of those that must not.
records_changing = Signal()

# `changes`: a list of archive.catalogue.cards.Change. Sent for single saves, bulk writes and deletions alike.
records_changed = Signal()

# `level`: sent before a stored level is saved. A receiver raises, or returns columns that its row must keep.
level_changing = Signal()

# `plan`: an archive.catalogue.refiling.Refiling, sent before anything moves. A receiver raises to stop it.
level_refiling = Signal()

# `level_ids`: levels that were saved, published, withdrawn, made private or deleted.
levels_changed = Signal()


def refusals_of(proposals: Sequence[Proposal]) -> Refusals:
    """The caller goes on to write all the others."""
    answers: Sequence[tuple[object, Any]] = records_changing.send(Record, proposals=proposals)
    return {pk: error for _receiver, refused in answers for pk, error in refused.items()}


def ask_about(record_id: int, version: Record | None) -> None:
    """For one record that Wagtail is about to save or delete. It raises the refusal."""
    for stored in load_records([record_id], parts=False, full_text=False):
        Outcome(refused=refusals_of([(stored, version)])).raise_if_refused()


def columns_kept_by(level: Level) -> dict[str, object]:
    answers: Sequence[tuple[object, Any]] = level_changing.send(Level, level=level)
    return {name: value for _receiver, kept in answers for name, value in kept.items()}
