"""What staff may do to pages, where the catalogue is stricter than Wagtail."""

from typing import Any

from django.db.models import Q
from wagtail.models import PagePermissionTester
from wagtail.permissions import page_permission_policy

from archive.access import under
from archive.catalogue.tree import Node, Tree, tree
from archive.catalogue.users import Actor
from archive.models import Card, Level, Record


class CataloguePermissionTester(PagePermissionTester):
    """For levels, records and the pages above them. The rules bind superusers too."""

    @property
    def in_catalogue(self) -> bool:
        return isinstance(self.page, Level | Record)

    @property
    def is_information_page(self) -> bool:
        return not self.in_catalogue and self.page.depth > 2

    def can_delete(self, ignore_bulk: bool = False) -> bool:
        if self.is_information_page:
            return super().can_delete(ignore_bulk)
        # Of the five groups, only the administrators have Wagtail's permission to delete in bulk.
        if not self.user.is_active or not (self.user.is_superuser or "bulk_delete" in self.permissions):
            return False
        if isinstance(self.page, Record):
            return not self.page.live
        return isinstance(self.page, Level) and not holds_records(tree().nodes[self.page.pk])

    def can_copy(self, recursive: bool = False) -> bool:
        # A copy or an alias would repeat an identifier or a level's code.
        return False

    def can_move(self) -> bool:
        if self.is_information_page:
            return super().can_move()
        return isinstance(self.page, Record) and self.can_edit()

    def can_move_to(self, destination: Any) -> bool:
        # Records move through archive.catalogue.moving, which keeps a published one in place until reviewed.
        return self.is_information_page and super().can_move_to(destination)

    def can_reorder_children(self) -> bool:
        return self.is_information_page and super().can_reorder_children()

    def can_set_view_restrictions(self) -> bool:
        # Wagtail's passwords and groups would let nobody in to a record. A restriction can still be lifted.
        return super().can_set_view_restrictions() and (not self.in_catalogue or self.page.view_restrictions.exists())


def holds_records(node: Node) -> bool:
    return Card.objects.filter(under(node)).exists()


def granted_paths(user: Any, action: str | None = None) -> tuple[str, ...]:
    """The tree paths at and under which the user has that page permission, or any."""
    if user.is_active and user.is_superuser:
        return ("",)
    grants = page_permission_policy.get_cached_permissions_for_user(user)
    return tuple({g.page.path for g in grants if action is None or g.permission.codename == f"{action}_page"})


def may_browse(path: str, paths: tuple[str, ...]) -> bool:
    """Whether a page is in one of the granted branches, or on the way to one."""
    return path.startswith(paths) or any(granted.startswith(path) for granted in paths)


class Reach:
    """The part of the catalogue in which a user has a page permission."""

    def __init__(self, user: Any, levels: Tree, action: str | None = None) -> None:
        self.paths = granted_paths(user, action)
        self.nodes = self._topmost(levels.roots)
        self.everywhere = bool(self.paths) and self.nodes == levels.roots

    def _topmost(self, siblings: list[Node]) -> list[Node]:
        found = []
        for node in siblings:
            if self.covers(node):
                found.append(node)
            elif may_browse(node.path, self.paths):
                found.extend(self._topmost(node.children))
        return found

    def covers(self, node: Node) -> bool:
        return node.path.startswith(self.paths)

    def cards(self) -> Q:
        if self.everywhere:
            return Q()
        return Q(*map(under, self.nodes), _connector=Q.OR) if self.nodes else Q(pk__in=[])


def may_change_scheme(user: Actor, scheme_id: int) -> bool:
    """Staff of one fonds change nothing that another shows."""
    users = [
        fonds for fonds in tree().fonds_pages.values() if scheme_id in (fonds.case_scheme_id, fonds.file_scheme_id)
    ]
    return all(fonds.path.startswith(granted_paths(user, "change")) for fonds in users)
