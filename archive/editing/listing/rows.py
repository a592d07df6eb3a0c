"""What a table of records shows to staff, loaded with a fixed number of queries."""

from dataclasses import dataclass

from django.contrib.auth import get_user_model
from django.utils.translation import gettext as _
from wagtail.models import Page

from archive.access import reasons_hidden
from archive.catalogue.tree import Tree, in_words
from archive.editing.listing import states
from archive.editing.listing.choices import display_name
from archive.models import Card, MoveRequest, Restriction, Review
from codetables.book import codebook
from codetables.models import Table


@dataclass
class Row:
    """`hidden_because` leaves out that the record is a draft or withdrawn, which its badges say."""

    card: Card
    title: str
    place: str
    classification: str
    badges: list[tuple[str, str]]
    hidden_because: list[str]
    restriction: str
    notes: list[str]
    editor: str


def rows_of(cards: list[Card], levels: Tree) -> list[Row]:
    if not cards:
        return []
    ids, book = [card.pk for card in cards], codebook()
    titles = dict(Page.objects.filter(pk__in=ids).order_by().values_list("pk", "draft_title"))
    users = get_user_model().objects.in_bulk({card.modified_by_id for card in cards})
    comments = states.return_comments([card.pk for card in cards if card.review == Review.RETURNED])
    pending = [card.pk for card in cards if card.has_pending_edit or card.withdrawn]
    moves = dict(MoveRequest.objects.filter(pk__in=pending).values_list("pk", "destination_id"))
    rows = []
    for card in cards:
        notes = [comments[card.pk]] if card.pk in comments else []
        if card.pk in moves:
            notes.append(_("Once approved, it moves to %(place)s.") % {"place": in_words(levels.nodes[moves[card.pk]])})
        rows.append(
            Row(
                card,
                titles.get(card.pk, ""),
                in_words(levels.nodes[card.level_id]),
                " / ".join(item.name or item.code for item in book.class_path(card.classification_id)),
                states.badges(card),
                _other_reasons(card, levels),
                "" if card.restriction == Restriction.OPEN else book.name_of(Table.RESTRICTION, card.restriction),
                notes,
                display_name(users[card.modified_by_id]) if card.modified_by_id in users else "",
            )
        )
    return rows


def _other_reasons(card: Card, levels: Tree) -> list[str]:
    reasons = reasons_hidden(card, levels)[0 if card.live else 1 :]
    # Levels that only wait for their first record come out with it. They are the last of the reasons.
    waiting = sum(node.awaits_first_record for node in levels.nodes[card.level_id].lineage)
    return reasons[: len(reasons) - waiting]
