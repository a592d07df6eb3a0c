"""What a table of records shows to staff, loaded with a fixed number of queries."""

from dataclasses import dataclass, field

from django.contrib.auth import get_user_model
from django.utils.translation import gettext as _
from wagtail.models import Page

from archive.access import reasons_hidden
from archive.catalogue.loading import load_records
from archive.catalogue.tree import Tree, in_words
from archive.catalogue.versions import latest_versions
from archive.editing.listing import states
from archive.editing.listing.choices import display_name
from archive.models import Card, Case, MoveRequest, Record, Restriction, Review, Role
from codetables.book import codebook
from codetables.models import Table

_NAMES_SHOWN = 6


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
    # For a record that waits for review: its dates, pages and names.
    facts: list[str] = field(default_factory=list)


def rows_of(cards: list[Card], levels: Tree) -> list[Row]:
    if not cards:
        return []
    ids, book = [card.pk for card in cards], codebook()
    titles = dict(Page.objects.filter(pk__in=ids).order_by().values_list("pk", "draft_title"))
    users = get_user_model().objects.in_bulk({card.modified_by_id for card in cards})
    comments = states.return_comments([card.pk for card in cards if card.review == Review.RETURNED])
    pending = [card.pk for card in cards if card.has_pending_edit or card.withdrawn]
    moves = dict(MoveRequest.objects.filter(pk__in=pending).values_list("pk", "destination_id"))
    waiting = [card for card in cards if card.review == Review.SUBMITTED]
    facts = {pk: _facts(version) for pk, version in latest_versions(load_records(waiting)).items()} if waiting else {}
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
                facts.get(card.pk, []),
            )
        )
    return rows


def _facts(version: Record) -> list[str]:
    facts = ["～".join(dict.fromkeys(date.iso for date in version.dates[:1] + version.dates[-1:]))]
    if isinstance(version, Case) and version.first_page is not None:
        pages = dict.fromkeys(str(page) for page in (version.first_page, version.last_page) if page is not None)
        facts.append(_("Page %(number)s") % {"number": "–".join(pages)})
    names = [name.written for name in version.parts.names if name.role not in (Role.CHAIR, Role.ATTENDEE)]
    facts.append("、".join(names[:_NAMES_SHOWN]) + "…" * (len(names) > _NAMES_SHOWN))
    return list(filter(None, facts))


def _other_reasons(card: Card, levels: Tree) -> list[str]:
    reasons = reasons_hidden(card, levels)[0 if card.live else 1 :]
    # Levels that only wait for their first record come out with it. They are the last of the reasons.
    waiting = sum(node.awaits_first_record for node in levels.nodes[card.level_id].lineage)
    return reasons[: len(reasons) - waiting]
