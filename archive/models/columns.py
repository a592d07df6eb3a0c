"""Column types that the catalogue's models share."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import models

from codetables.models import Code
from codetables.notation.dates import parse_date
from codetables.notation.errors import NotationError


class PartialDateField(models.CharField):
    """Holds `1973-04-00`, and accepts every spelling of a date when cleaned."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{"max_length": 10, "blank": True, **kwargs})

    def clean(self, value: Any, model_instance: models.Model | None) -> Any:
        try:
            return super().clean(str(parse_date(value)) if value else "", model_instance)
        except NotationError as error:
            raise ValidationError(str(error)) from None

    def formfield(self, *args: Any, **kwargs: Any) -> Any:
        return super().formfield(*args, **{**kwargs, "max_length": 40})


class BytewiseCharField(models.CharField):
    """Sorts by code point on both databases, whatever PostgreSQL's locale."""

    def db_parameters(self, connection: Any) -> Any:
        return {
            **super().db_parameters(connection),
            "collation": "C" if connection.vendor == "postgresql" else None,
        }


def code_column(label: Any, table: str) -> Any:
    # Unindexed: only the rare deletion of a code looks records up by it.
    return models.ForeignKey(
        Code,
        models.PROTECT,
        "+",
        null=True,
        blank=True,
        db_index=False,
        limit_choices_to={"table": str(table)},
        verbose_name=label,
    )


def line_column(label: Any) -> Any:
    """Free text of any length: the standards' limits are too short for real records."""
    return models.TextField(label, blank=True)
