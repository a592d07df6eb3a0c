"""Removes records for good, a few hundred at a time."""

from collections.abc import Iterable

from django.db import connection
from wagtail.models import Page, Revision, WorkflowState

from archive.catalogue import cards
from archive.catalogue.change_log import log_in_bulk
from archive.catalogue.loading import load_records
from archive.catalogue.outcome import Outcome
from archive.catalogue.revisions import page_type
from archive.catalogue.signals import refusals_of
from archive.catalogue.storing import leave_tree
from archive.catalogue.users import Actor
from archive.models import Case, FileItem, Record, Tape
from codetables.locks import write_lock


def delete_records(record_ids: Iterable[int], user: Actor = None) -> Outcome:
    """It checks no permission."""
    with write_lock():
        records = load_records(list(record_ids), parts=False, full_text=False)
        refused = refusals_of([(record, None) for record in records])
        records = [record for record in records if record.pk not in refused]
        ids = [record.pk for record in records]
        if ids:
            cards.remove(ids)
            log_in_bulk(records, "wagtail.delete", user)
            for table in (WorkflowState, Revision):
                table.objects.filter(base_content_type=page_type(), object_id__in=map(str, ids)).delete()
            for model in (Case, Tape, FileItem, Record, Page):
                _delete_dependents(model, ids)
                model._base_manager.filter(pk__in=ids).order_by()._raw_delete(connection.alias)
            leave_tree(records)
    return Outcome(ids, refused)


def _delete_dependents(model: type[Page], ids: list[int]) -> None:
    for relation in model._meta.get_fields(include_parents=False, include_hidden=True):
        points_here = relation.auto_created and not relation.concrete and not relation.many_to_many
        if points_here and not relation.parent_link and relation.on_delete.__name__ == "CASCADE":
            relation.related_model._base_manager.filter(**{f"{relation.field.name}__in": ids}).delete()
