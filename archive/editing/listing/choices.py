"""Drop-down choices that the listings and the bulk forms share."""

from collections.abc import Iterable, Iterator
from typing import Any

from django.contrib.auth import get_user_model
from django.db.models import Q

from archive.models import Fonds
from codetables.book import CodeBook
from codetables.models import Classification, Scheme

Choices = list[tuple[Any, Any]]


def code_choices(book: CodeBook, table: str) -> Choices:
    return [(code.code, code.name) for code in book.table(table, retired=True)]


def class_choices(book: CodeBook, fonds: Iterable[Fonds], *, retired: bool = True, depth: int = 4) -> Choices:
    """The classes of the fonds' schemes, each named by its whole path, in a group for each scheme."""

    def walk(scheme_id: int, above: list[Classification]) -> Iterator[tuple[int, str]]:
        for item in book.children(scheme_id, above[-1].pk if above else None) if len(above) < depth else []:
            if retired or not item.retired:
                yield item.pk, " / ".join(map(str, [*above, item]))
                yield from walk(scheme_id, [*above, item])

    ids = {scheme_id for page in fonds for scheme_id in (page.case_scheme_id, page.file_scheme_id) if scheme_id}
    return [(scheme.name, list(walk(scheme.pk, []))) for scheme in Scheme.objects.filter(pk__in=ids)]


def display_name(user: Any) -> str:
    return user.get_full_name() or user.get_username()


def staff_choices() -> Choices:
    """Everyone who works or worked in the admin. Readers, who may be many, never appear."""
    users = get_user_model().objects
    staff = Q(is_superuser=True) | Q(groups__permissions__codename="access_admin") | Q(groups=None)
    return [(user.pk, display_name(user)) for user in users.filter(staff).distinct().order_by("username")]
