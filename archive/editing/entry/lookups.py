"""What the entry form asks as it is filled in. Each view is for staff of the fonds that the level is in."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, JsonResponse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from archive.access import Viewer
from archive.access.masking import shown_cards
from archive.access.visit import Visit
from archive.browse.rows import rows_of, shortened
from archive.catalogue import identifiers
from archive.catalogue.tree import Place, tree
from archive.editing.entry import roster
from archive.editing.entry.rows import file_token
from archive.media.formats import MediaError
from archive.media.store import store_file
from archive.models import Role
from archive.search.query import QueryError
from archive.search.service import records_to_choose
from codetables.notation.errors import NotationError
from codetables.notation.meetings import parse_term
from codetables.notation.text import split_names

MOST_PASTED = 500
MOST_RECORDS = 8


def at_level(view: Callable[[HttpRequest, Place], JsonResponse]) -> Callable[..., JsonResponse]:
    @wraps(view)
    def checked(request: HttpRequest, level_id: int) -> JsonResponse:
        levels = tree()
        if level_id not in levels.nodes:
            raise Http404
        place = levels.place(level_id)
        if not Viewer.of(request.user, levels).is_staff(place.fonds.pk):
            raise PermissionDenied
        return view(request, place)

    return checked


def _text(values: Any, name: str) -> str:
    return values.get(name, "").replace("\0", "").strip()


def _term(values: Any, place: Place) -> str:
    """The term now typed on the form, which may not be the one it was opened in."""
    try:
        return parse_term(_text(values, "term"))
    except NotationError:
        return place.code("term")


@at_level
def names(request: HttpRequest, place: Place) -> JsonResponse:
    query = request.GET
    return JsonResponse(
        {"items": roster.suggest(_text(query, "q")[:100], _text(query, "kind"), place, _term(query, place))}
    )


@at_level
def checklist(request: HttpRequest, place: Place) -> JsonResponse:
    if request.GET.get("kind") == "agency":
        return JsonResponse({"groups": roster.agencies_by_category(place)})
    return JsonResponse({"groups": roster.members_of_term(place, _term(request.GET, place))})


@require_POST
@at_level
def matches(request: HttpRequest, place: Place) -> JsonResponse:
    role = request.POST.get("role", "")
    if role not in Role.values:
        raise Http404
    written = split_names(_text(request.POST, "names"))[:MOST_PASTED]
    return JsonResponse({"matches": roster.match(written, role, place, _term(request.POST, place))})


@at_level
def related(request: HttpRequest, place: Place) -> JsonResponse:
    levels = tree()
    if "search" in request.GET:
        return JsonResponse({"items": _records_found(_text(request.GET, "search"), Visit.of(request))})
    try:
        card = identifiers.find_card(identifiers.repair(_text(request.GET, "q")))
    except NotationError as error:
        return JsonResponse({"text": str(error)})
    if card and (viewer := Viewer.of(request.user, levels)).sees(card, levels):
        return JsonResponse({"text": shown_cards(viewer, levels, "c.record_id = %s", card.pk)[0].title})
    return JsonResponse({"text": _("No record has this identifier yet.")})


def _records_found(text: str, visit: Visit) -> list[dict[str, str]]:
    try:
        rows = rows_of(records_to_choose(text, visit, MOST_RECORDS), visit)
    except QueryError:
        return []
    return [
        {"name": shortened(row.title, 60), "hint": f"{row.kind} {identifier}", "identifier": identifier}
        for row in rows
        if (identifier := row.card.identifier)
    ]


@require_POST
@at_level
def upload(request: HttpRequest, place: Place) -> JsonResponse:
    sent: Any = request.FILES.get("file")
    if not sent or not sent.size:
        return JsonResponse({"problem": _("The file is empty.")}, status=400)
    try:
        stored = store_file(sent, sent.name)
    except MediaError as error:
        return JsonResponse({"problem": str(error)}, status=400)
    return JsonResponse({"file": file_token(stored.pk)})
