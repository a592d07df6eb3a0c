"""Whether a code, class or scheme may be deleted."""

from typing import Any

from django.contrib.auth.base_user import AbstractBaseUser
from django.contrib.auth.models import AnonymousUser
from django.db.models import ManyToOneRel, Model
from django.utils.translation import gettext as _
from wagtail import hooks

from codetables.models import FIXED_TABLES, Code, Scheme


def is_fixed(row: Any) -> bool:
    return isinstance(row, Code) and row.table in FIXED_TABLES


def is_in_use(row: Any) -> bool:
    """Uses that are not foreign keys are found by the `find_code_use` hook, which is given the row."""
    for relation in row._meta.get_fields(include_hidden=True):
        if isinstance(relation, ManyToOneRel):
            rows = relation.related_model._base_manager  # type: ignore[union-attr]
            if rows.filter(**{relation.field.name: row}).exists():
                return True
    return any(finds(row) for finds in hooks.get_hooks("find_code_use"))


def why_kept(row: Any) -> str:
    """Empty if it may be deleted."""
    if is_fixed(row):
        return _("The system relies on “%(name)s”. It can be reworded, but not deleted.") % {"name": row}
    if not is_in_use(row):
        return ""
    if hasattr(row, "retired"):
        return _("“%(name)s” is in use, so it cannot be deleted. Retire it instead.") % {"name": row}
    return _("“%(name)s” has classes or is used by a fonds, so it cannot be deleted.") % {"name": row}


def why_not_theirs(row: Model, user: AbstractBaseUser | AnonymousUser | None) -> str:
    """Empty if the user may change this class or scheme. The `may_change_scheme` hook is given the user and its id."""
    scheme_id = row.pk if isinstance(row, Scheme) else getattr(row, "scheme_id", None)
    if not (user and scheme_id) or all(allows(user, scheme_id) for allows in hooks.get_hooks("may_change_scheme")):
        return ""
    return _("A fonds in which you do not work uses this classification scheme, so you cannot change it.")
