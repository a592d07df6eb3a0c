import uuid
from collections.abc import Iterable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from django.core.validators import MaxValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _
from wagtail.fields import StreamField

from archive.models.choices import Kind
from archive.models.columns import code_column
from archive.models.name_use import Role
from archive.models.record import Record, stated_dates
from archive.models.segments import Segment, SegmentBlock
from codetables.book import CodeBook
from codetables.locks import write_lock
from codetables.models import Table
from codetables.notation.dates import PartialDate, parse_date
from codetables.notation.errors import NotationError

if TYPE_CHECKING:
    from archive.catalogue.tree import Place


class Tape(Record):
    """卷: one videotape of interpellations."""

    interpellation = code_column(_("interpellation"), Table.INTERPELLATION)
    reel = models.PositiveIntegerField(_("tape number"), null=True, blank=True, validators=[MaxValueValidator(999)])
    summary = models.TextField(_("content of the interpellation"), blank=True)
    recorded_on = models.JSONField(_("dates"), default=list, blank=True)
    length = models.PositiveIntegerField(_("running time"), null=True, blank=True)
    segments = StreamField([("segment", SegmentBlock())], blank=True, verbose_name=_("segments"))

    condition = code_column(_("condition"), Table.TAPE_CONDITION)
    source = code_column(_("origin"), Table.SOURCE)
    video_format_ids = models.JSONField(_("video format"), default=list, blank=True)

    parent_page_types = ["archive.Term", "archive.Session", "archive.Sitting"]

    class Meta:
        verbose_name = _("tape")

    @property
    def kind(self) -> str:
        return Kind.TAPE.value

    @property
    def segment_list(self) -> list[Segment]:
        """The complete segments; a draft may also hold half-typed ones."""
        found = []
        for block in self.segments.get_prep_value():
            with suppress(NotationError):
                found.append(Segment.from_stored(block["value"]))
        return found

    @segment_list.setter
    def segment_list(self, segments: Iterable[Segment]) -> None:
        self.segments = [{"type": "segment", "id": str(uuid.uuid4()), "value": s.stored()} for s in segments]

    @property
    def dates(self) -> list[PartialDate]:
        found = set(stated_dates(*self.recorded_on))
        for segment in self.segment_list:
            with suppress(NotationError):
                found.add(parse_date(segment.date))
        return sorted(found)

    def heading(self, place: "Place", book: CodeBook) -> str:
        words = [node.title for node in place.path] + [book.name(self.interpellation_id)]
        return "".join(words) + ("" if self.reel is None else f"第{self.reel}卷")

    def save(self, *args: Any, **kwargs: Any) -> Any:
        if kwargs.get("update_fields") is None:
            self.count_segment_members()
        return super().save(*args, **kwargs)

    def save_revision(self, *args: Any, **kwargs: Any) -> Any:
        with write_lock():
            self.count_segment_members()
            return super().save_revision(*args, **kwargs)

    def count_segment_members(self) -> None:
        """A segment's members count as the tape's 議員."""
        from archive.catalogue.name_links import link_names
        from archive.catalogue.tree import tree

        parts = self.parts
        members = parts.written(Role.MEMBER)
        speakers = [name for segment in self.segment_list for name in segment.members if name not in members]
        if speakers and (self.path or self.level_id):
            written = {Role.MEMBER.value: list(dict.fromkeys(members + speakers))}
            self.set_parts(parts._replace(names=link_names(parts.names, written, tree().place_of(self))))
