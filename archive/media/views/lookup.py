"""Finds what an address names. Whatever the visitor may not see is a plain 404."""

from typing import Any

from django.http import Http404

from archive.access import gate
from archive.access.gate import Allowance, Protection
from archive.access.masking import load_shown
from archive.access.visit import Visit
from archive.media import holdings
from archive.models import Card, Scan
from archive.models.files import Derivation


def visible_card(visit: Visit, pk: int) -> Card:
    viewer, card = visit.viewer, Card.objects.filter(pk=pk).first()
    if card is None or not viewer.sees(card, visit.levels):
        raise Http404
    return card


def stored_record(card: Card, visit: Visit | None = None) -> Any:
    """Masked, unless the visit is by staff of its fonds."""
    visit = visit or Visit(None)
    return load_shown([card], visit.viewer, visit.levels, parts=False, full_text=False)[0]


def authorised_scan(
    visit: Visit, pk: int, needed: Allowance, *, master: bool = False
) -> tuple[Scan, Allowance, Protection]:
    viewer, scan = visit.viewer, next(iter(holdings.with_masters(Scan, "d.id = %s", pk)), None)
    if scan is None or not (master or scan.state == Derivation.READY):
        raise Http404
    levels = visit.levels
    protection = holdings.master_protections([scan], levels)[pk] if master else gate.page_protection(scan, levels)
    return scan, gate.authorise(viewer, protection, needed), protection


def download_name(card: Card, suffix: str) -> str:
    return f"{card.identifier or card.pk}{suffix}"


def row_ids(texts: list[str]) -> list[int]:
    """Those of a form's values that can be ids, in their order."""
    return [int(text) for text in texts if text.isascii() and text.isdecimal() and len(text) < 10]
