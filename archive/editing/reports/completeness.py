"""Lists the records that lack required fields, a page at a time in meeting order."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.db.models import OuterRef, Q, QuerySet, Subquery, TextField
from django.db.models.functions import Cast
from django.db.models.lookups import Exact, IsNull
from django.utils.translation import gettext_lazy as _

from archive.catalogue.loading import load_records
from archive.editing.listing.rows import rows_of
from archive.editing.listing.selection import Selection, SelectionError
from archive.editing.listing.views import StaffView
from archive.fields import FIELDS, Field, Shape, field_named, missing_required
from archive.fields.codecs import Names
from archive.models import Card, Case, FileItem, NameUse, Tape

PER_PAGE = 50
_MODELS: dict[Shape, Any] = {Shape.CASE: Case, Shape.TAPE: Tape, Shape.FILE: FileItem}


def required_fields() -> Iterator[tuple[Shape, Field]]:
    yield Shape.CASE, field_named(Shape.CASE, "class_name_0")
    yield from ((shape, field) for shape, fields in FIELDS.items() for field in fields if field.required)


def incomplete(cards: QuerySet[Card], key: str = "") -> QuerySet[Card]:
    """The database's version of `missing_required`: cards that lack the field with that key, or any."""
    gaps = Q(pk__in=[])
    for shape, model in _MODELS.items():
        empty = [_is_empty(model, field) for of, field in required_fields() if of is shape and key in ("", field.key)]
        if empty:
            gaps |= _any(model._base_manager.filter(Q(*empty, _connector=Q.OR), pk=OuterRef("pk")))
    return cards.filter(gaps)


def _any(rows: QuerySet[Any]) -> Q:
    # PostgreSQL would answer EXISTS for the whole table at once, though a page needs only its first few rows.
    return Q(IsNull(Subquery(rows.order_by().values("pk")[:1]), False))


def _is_empty(model: Any, field: Field) -> Q:
    if isinstance(field.codec, Names):
        return ~_any(NameUse.objects.filter(record_id=OuterRef("pk"), role=field.codec.role))
    name = "classification" if field.key == "class_name_0" else getattr(field.codec, "attribute", field.key)
    column = model._meta.get_field(name)
    if column.get_internal_type() == "JSONField":
        empty = Q(Exact(Cast(name, TextField()), "[]"))
    else:
        empty = Q(**{f"{column.name}__isnull": True} if column.null else {name: ""})
    note = getattr(field.codec, "note", "")
    return empty & Q(**{note: ""}) if note else empty


class CompletenessView(StaffView):
    template_name = "archive/reports/completeness.html"
    page_title = _("Incomplete records")
    header_icon = "warning"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        selection = Selection(self.request.GET, self.request.user)
        labels = {field.key: field.label for _shape, field in required_fields()}
        choices = [("", _("Any required field")), *labels.items()]
        selection.fields["lacks"] = forms.ChoiceField(label=_("Lacks"), required=False, choices=choices)
        after, error = self.request.GET.get("after", "").replace("\0", ""), ""
        try:
            matching = incomplete(selection.cards(), selection.cleaned_data["lacks"])
            cards = list(matching.filter(position__gt=after).order_by("position")[: PER_PAGE + 1])
        except SelectionError as problem:
            cards, error = [], str(problem)
        shown, levels = cards[:PER_PAGE], selection.levels
        gaps = {
            record.pk: [field.label for field in missing_required(record, levels.place_of(record), selection.book)]
            for record in load_records(shown, full_text=False)
        }
        return super().get_context_data(
            selection=selection,
            error=error,
            lines=[(row, gaps.get(row.card.pk, [])) for row in rows_of(shown, levels)],
            after=after,
            later=shown[-1].position if len(cards) > PER_PAGE else "",
            **kwargs,
        )
