"""Openings as screens show them: apart from the rest, and unticked."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from django.http import HttpRequest, HttpResponse
from django.template.response import TemplateResponse

from archive.access import consent
from archive.access.consent import Opening, OpeningRefused

FIELD = "open"
MOST_LISTED = 200


class Item(NamedTuple):
    """One record's openings, and the value of its tick box."""

    openings: list[Opening]
    value: str


class OpeningList:
    """For archive/review/openings.html. Beyond the first records, the rest share one tick box and a summary."""

    def __init__(self, openings: Iterable[Opening], *, may_tick: bool = True) -> None:
        by_page = defaultdict(list)
        for opening in openings:
            by_page[opening.page_id].append(opening)
        groups = list(by_page.values())
        self.count, self.may_tick, self.rest_count = len(groups), may_tick, len(groups[MOST_LISTED:])
        self.items = [Item(group, " ".join(opening.token for opening in group)) for group in groups[:MOST_LISTED]]
        rest = [opening for group in groups[MOST_LISTED:] for opening in group]
        self.rest_changes = Counter(opening.change for opening in rest).most_common()
        self._rest_tokens = sorted(opening.token for opening in rest)
        self.rest_value = hashlib.blake2b(" ".join(self._rest_tokens).encode(), digest_size=8).hexdigest()

    def accept_ticks(self) -> None:
        """Call it on a POST. The shared box counts only if the rest are still those that it stood for."""
        if self.rest_value in (tokens := consent.current().tokens):
            tokens.update(self._rest_tokens)


def ticks_in(request: HttpRequest) -> list[str]:
    return " ".join(request.POST.getlist(FIELD)).replace("\0", "").split() if request.method == "POST" else []


def ask_first(request: HttpRequest, refusal: OpeningRefused) -> HttpResponse:
    """For a request that was turned back. The page sends all of it again, with the ticks."""
    posted = [(name, value) for name, values in request.POST.lists() for value in values]
    context = {
        "openings": OpeningList(refusal.openings, may_tick=refusal.may_open),
        "posted": [(name, value) for name, value in posted if name != "csrfmiddlewaretoken" and name not in _BUTTONS],
        "buttons": [(name, value) for name, value in posted if name in _BUTTONS],
    }
    return TemplateResponse(request, "archive/review/ask_to_open.html", context, status=200).render()


# Without these, the entry form saves a draft.
_BUTTONS = ("action-publish", "action-workflow-action")
