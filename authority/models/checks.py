"""Validation that entries and their details share."""

from collections.abc import Callable
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from authority.keys import name_key, tidy
from codetables.notation.dates import PartialDate, parse_date
from codetables.notation.errors import NotationError


def stored_date(text: str) -> str:
    return str(parse_date(text))


def stored_name(text: str) -> str:
    if not name_key(text):
        raise NotationError(_("A name needs at least one letter or character."))
    return tidy(text)


def respell(instance: Any, **readers: Callable[[str], str]) -> None:
    """Replaces what was typed in each column by its stored form."""
    errors = {}
    for column, read in readers.items():
        try:
            if text := getattr(instance, column):
                setattr(instance, column, read(text))
        except NotationError as error:
            errors[column] = str(error)
    if errors:
        raise ValidationError(errors)


def is_before(first: str, second: str) -> bool:
    """Whether one stored date is certainly before another."""
    return bool(first and second) and PartialDate.from_stored(first).latest < PartialDate.from_stored(second).earliest


def dates_conflict(first: str, second: str) -> bool:
    return is_before(first, second) or is_before(second, first)
