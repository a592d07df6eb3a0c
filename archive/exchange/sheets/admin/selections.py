"""What staff can ask to export. Each is described by a query, so that a job can find it again."""

from collections.abc import Callable
from typing import Any, NamedTuple

from django.db.models import QuerySet
from django.http import QueryDict
from django.utils.translation import gettext as _

from archive import access
from archive.catalogue.tree import tree
from archive.editing.listing.selection import SelectionError, selected_cards
from archive.exchange.sheets.sessions import file_stem
from archive.models import Card
from archive.search.query import QueryError
from archive.search.service import matching_cards
from archive.spreadsheets.writers.output import ExportError


class Selection(NamedTuple):
    title: str
    stem: str
    cards: QuerySet[Card]


def _own_cards(user: Any) -> QuerySet[Card]:
    """A staff export has every field, so it never holds even the public records of another fonds."""
    return Card.objects.filter(fonds_id__in=access.Viewer.of(user).staff_fonds)


def _level(query: QueryDict, user: Any) -> Selection:
    if not (wanted := query.get("level")):
        return Selection(_("All records"), "records", _own_cards(user))
    node = next((node for node in tree().nodes.values() if str(node.id) == wanted), None)
    if node is None or not access.Viewer.of(user).is_staff(node.lineage[0].id):
        raise ExportError(_("There is no such level among your fonds."))
    title = " / ".join(level.title for level in node.lineage)
    return Selection(title, file_stem(node), Card.objects.filter(access.under(node)))


def _listing(query: QueryDict, user: Any) -> Selection:
    return Selection(_("Records in the listing"), "records", selected_cards(query, user))


def _search(query: QueryDict, user: Any) -> Selection:
    return Selection(_("Search results"), "search", matching_cards(query, _own_cards(user), staff=True))


_KINDS: dict[str, Callable[[QueryDict, Any], Selection]] = {"level": _level, "listing": _listing, "search": _search}


def select(kind: str, query: str, user: Any) -> Selection:
    try:
        return _KINDS[kind](QueryDict(query), user)
    except (SelectionError, QueryError) as error:
        raise ExportError(str(error)) from None
