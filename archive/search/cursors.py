"""A cursor names an order, and the sort value and id of the last item that was sent."""

import base64
import json
from typing import TypeVar

from django.utils.translation import gettext as _

from archive.search.query import QueryError

T = TypeVar("T", int, str)
_LONGEST = 4_000


def write(order: str, mark: int | str, pk: int) -> str:
    return base64.urlsafe_b64encode(json.dumps([order, mark, pk], ensure_ascii=False).encode()).decode().rstrip("=")


def read(cursor: str, order: str, kind: type[T]) -> tuple[T, int]:
    try:
        named, mark, pk = json.loads(base64.urlsafe_b64decode(cursor[:_LONGEST] + "=="))
        is_sound = b"\0" not in mark.encode() if isinstance(mark, str) else 0 <= mark < 2**63
        if named == order and type(mark) is kind and is_sound and type(pk) is int and 0 <= pk < 2**31:
            return mark, pk
    except (ValueError, TypeError, RecursionError):
        pass
    raise QueryError(_("This cursor does not belong to this search. Start again without it."))
