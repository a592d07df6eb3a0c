"""What other parts of the site may say about a record's files."""

from typing import Any

from django.urls import reverse

from archive.access.gate import record_protection
from archive.catalogue.spans import may_have_pages
from archive.catalogue.tree import tree
from archive.media.holdings import leaves_of, playable, videos_of
from archive.models import Card, Tape


def open_thumbnail_url(record: Any) -> str | None:
    """The path of a picture of the record that is 開放 to anyone: its first such page, or a tape's poster."""
    if isinstance(record, Tape):
        card = Card.objects.filter(pk=record.pk).first() if playable(videos_of(record.pk)) else None
        if card and record_protection(card, card.restriction, tree()).is_open:
            return reverse("tape_poster", args=[record.pk])
        return None
    if not may_have_pages(record):
        return None
    for leaf in leaves_of(record, tree()):
        if leaf.jpg.is_open and any(card.pk == record.pk for card in leaf.rule.cards):
            return reverse("scan_thumbnail", args=[leaf.scan.pk])
    return None
