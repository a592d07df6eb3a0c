"""Who may see what. Every outlet asks here, and nothing else decides it.

Visibility is decided when reading: an embargo ends without a scheduled job, and closing a level takes
effect at once.
"""

import datetime
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _
from wagtail.permissions import page_permission_policy

from archive.access.grants import NO_GRANTS, Grants
from archive.catalogue.days import day_number
from archive.catalogue.tree import Node, Tree, tree
from archive.models import Card, Secrecy

_COLUMNS = {"fonds": "fonds_id", "term": "term_id", "session": "session_id"}


def today() -> datetime.date:
    # Asked for each row of a list, and the site's own zone is quicker to find than the request's.
    return timezone.localdate(timezone=timezone.get_default_timezone())


def card_column(node: Node) -> str:
    """The Card column that holds this level's id for every record at or under it."""
    return _COLUMNS.get(node.type, "level_id")


def under(node: Node) -> Q:
    """Cards at or under a level, as a range of the position index."""
    return Q(position__gte=node.position, position__lt=node.position[:-1] + "/")


def public_filter(levels: Tree | None = None, *, prefix: str = "") -> Q:
    """The rule as a filter on Card. `prefix` reaches it from another model, as in `record__card__`."""
    day = today()
    number = day_number(day)
    rule = Q(**{f"{prefix}shown": True, f"{prefix}opens__lte": number, f"{prefix}closes__gte": number})
    closed: dict[str, list[int]] = defaultdict(list)
    for node in (levels or tree()).closed(day):
        closed[card_column(node)].append(node.id)
    for column, ids in closed.items():
        rule &= ~Q(**{f"{prefix}{column}__in": ids})
    return rule


def public_cards(levels: Tree | None = None) -> QuerySet[Card]:
    return Card.objects.filter(public_filter(levels))


def public_cards_in(node: Node, levels: Tree) -> QuerySet[Card]:
    """The public records that hang directly from a level, read from one index alone."""
    if not level_is_public(node, levels):
        return Card.objects.none()
    number = day_number(today())
    return Card.objects.filter(level_id=node.id, shown=True, opens__lte=number, closes__gte=number)


def level_is_public(node: Node, levels: Tree) -> bool:
    day = today()
    return levels.is_public(node, day) and _has_something_to_show(node, levels, day)


def _has_something_to_show(node: Node, levels: Tree, day: datetime.date) -> bool:
    """A level that was published only by way of its records is not public while none of them is."""
    if not node.published_by_records:
        return True
    number = day_number(day)
    if any(opens <= number <= closes for opens, closes in levels.windows.get(node.id, ())):
        return True
    return any(child.is_open(day) and _has_something_to_show(child, levels, day) for child in node.children)


def is_public(card: Card, levels: Tree) -> bool:
    within_dates = card.opens <= day_number(today()) <= card.closes
    return card.shown and within_dates and levels.is_public(levels.nodes[card.level_id], today())


def reasons_hidden(card: Card, levels: Tree) -> list[str]:
    """Why a record is not public, for staff. Empty if it is."""
    day, reasons = today(), []
    if not card.live:
        reasons.append(_("It has been withdrawn.") if card.withdrawn else _("It has not been published."))
    if card.secrecy != Secrecy.ORDINARY:
        reasons.append(_("Its security level is “%(level)s”.") % {"level": Secrecy(card.secrecy).label})
    elif card.live and not card.shown:
        reasons.append(_("It is set to private."))
    if card.opens > day_number(day):
        reasons.append(_("Its opening date has not come."))
    if card.closes < day_number(day):
        reasons.append(_("Its closing date has passed."))
    closed = [node for node in levels.nodes[card.level_id].lineage if not node.is_open(day)]
    return reasons + [_("The level “%(title)s” above it is not public.") % {"title": node.title} for node in closed]


@dataclass(frozen=True)
class Viewer:
    """Someone looking at the site. Staff are accounts with admin access to a fonds."""

    staff_fonds: frozenset[int] = frozenset()
    is_reader: bool = False
    grants: Grants = field(default=NO_GRANTS, compare=False)

    @classmethod
    def of(cls, user: Any, levels: Tree | None = None) -> "Viewer":
        if user is None or not user.is_active:
            return cls()
        levels = levels or tree()
        roots = levels.roots
        if not user.is_superuser:
            is_staff = user.has_perm("wagtailadmin.access_admin")
            permissions = page_permission_policy.get_cached_permissions_for_user(user) if is_staff else []
            paths = tuple(permission.page.path for permission in permissions)
            roots = [node for node in roots if node.path.startswith(paths)]
        is_reader = user.has_perm("archive.view_restricted_files")
        return cls(frozenset(node.id for node in roots), is_reader, Grants(user, levels, today()))

    def is_staff(self, fonds_id: int) -> bool:
        return fonds_id in self.staff_fonds

    def sees(self, card: Card, levels: Tree) -> bool:
        return self.is_staff(card.fonds_id) or is_public(card, levels)

    def sees_level(self, node: Node, levels: Tree) -> bool:
        return self.is_staff(node.lineage[0].id) or level_is_public(node, levels)

    def cards(self, levels: Tree | None = None) -> QuerySet[Card]:
        """Public records, and every record of the fonds where the viewer is staff."""
        if not self.staff_fonds:
            return public_cards(levels)
        return Card.objects.filter(public_filter(levels) | Q(fonds_id__in=self.staff_fonds))
