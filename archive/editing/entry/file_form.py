from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from wagtail.models import Page

from archive.catalogue import moving
from archive.catalogue.levels import ensure_series
from archive.editing.entry import placing
from archive.editing.entry.classes import CLASS_FIELDS, ClassPicker
from archive.editing.entry.record_form import RecordForm
from archive.fields import Shape
from archive.models import FileItem, MoveRequest


class FileItemForm(RecordForm):
    """A file item follows its 類 from series to series. A published one moves when the edit is approved."""

    shape = Shape.FILE

    def add_inputs(self) -> None:
        super().add_inputs()
        self.classes = ClassPicker(self.book, self.place.fonds.file_scheme_id, self.instance.classification_id)
        self.fields.update(self.classes.inputs(self.data if self.is_bound else None))
        self.fields["class_0"].widget.attrs["data-place"] = True
        self.fields["identifier"].help_text = _("As on the item, such as 0030180162007.")

    @property
    def changes_place(self) -> bool:
        series_class = self.levels.series_classes.get(self.place.level.id)
        return "class_0" in self.changed_data and self.values["class_0"] != series_class

    def checks(self) -> list[Any]:
        return [self.check_class, *super().checks()]

    def check_class(self) -> None:
        if not self.readable(*CLASS_FIELDS):
            return
        self.classes.deepest(self.values)
        if self.changes_place and not placing.may_add_under(self.for_user, self.place.path[0]):
            raise ValidationError({"class_0": _("You may not add records there.")})

    def _series(self) -> Page:
        fonds = Page.objects.get(pk=self.place.fonds.pk).specific
        return ensure_series(fonds, self.book.classes.get(self.values["class_0"]))[0]

    def destination(self) -> Page | None:
        return self._series() if self.changes_place and not self.was_published else None

    def finish(self) -> None:
        if not (self.was_published and "class_0" in self.changed_data):
            return
        stored, series = FileItem.objects.get(pk=self.instance.pk), self._series()
        if stored.live and stored.has_unpublished_changes and series.pk != self.place.level.id:
            request = {"destination_id": series.pk, "revision_id": stored.latest_revision_id}
            MoveRequest.objects.update_or_create(record_id=stored.pk, defaults=request)
        else:
            MoveRequest.objects.filter(pk=stored.pk).delete()
            moving.hang_from(stored.pk, series.pk, self.for_user)

    def apply(self, record: Any) -> None:
        record.classification_id = self.classes.deepest(self.cleaned_data)
        super().apply(record)
