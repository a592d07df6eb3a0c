"""A reader's grants, and the log of what they viewed under them. The gate applies them."""

import datetime
from collections.abc import Iterable
from functools import cached_property

from django.contrib.auth.models import User
from django.db.models import Q
from django.utils import timezone

from archive.catalogue.tree import Tree
from archive.models import Grant, GrantedView

# One reading asks for the same page many times: as a thumbnail, on screen, in tiles.
ONE_VIEW = datetime.timedelta(minutes=30)


class Grants:
    """Those in force on a day. They are read only once a restriction has refused a signed-in reader something."""

    def __init__(
        self, reader: User | None = None, levels: Tree | None = None, day: datetime.date | None = None
    ) -> None:
        self.reader, self._nodes, self._day = reader, levels.nodes if levels else {}, day

    @cached_property
    def _page_ids(self) -> frozenset[int]:
        """Of the granted records and levels, and of every level under those."""
        if self.reader is None:
            return frozenset()
        ids = list(Grant.objects.filter(reader=self.reader, until__gte=self._day).values_list("page_id", flat=True))
        return frozenset([*ids, *(node.id for pk in ids if pk in self._nodes for node in self._nodes[pk].walk())])

    def __bool__(self) -> bool:
        return bool(self._page_ids)

    def reach(self, record_id: int, level_id: int) -> bool:
        """The caller knows that the record is public."""
        return record_id in self._page_ids or level_id in self._page_ids

    def cards(self) -> Q:
        """The same, as a filter on Card."""
        ids = sorted(self._page_ids)
        return Q(record_id__in=ids) | Q(level_id__in=ids)

    def note_views(self, record_ids: Iterable[int], what: str) -> None:
        recent = GrantedView.objects.filter(reader=self.reader, what=what, viewed_at__gt=timezone.now() - ONE_VIEW)
        for record_id in record_ids:
            if not recent.filter(record_id=record_id).exists():
                GrantedView.objects.create(reader=self.reader, record_id=record_id, what=what)


NO_GRANTS = Grants()


def watermark_name(reader: User) -> str:
    """The account's number, after its name if the watermark's Latin font can draw that."""
    name = reader.get_username()
    return f"{name} #{reader.pk}" if name.isascii() and len(name) <= 14 else f"#{reader.pk}"
