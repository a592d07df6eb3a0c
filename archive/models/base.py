from datetime import datetime
from typing import Any, ClassVar

from django.core.exceptions import ValidationError
from django.db import models
from django.http import HttpRequest, HttpResponse
from django.utils.module_loading import import_string
from django.utils.translation import gettext_lazy as _
from wagtail.models import Page, Revision
from wagtail.utils.decorators import cached_classmethod

from codetables.locks import write_lock


class CataloguePage(Page):
    """What levels and records share: opening dates, enforced parent types and a lazy first revision."""

    opens_on = models.DateField(_("opening date"), null=True, blank=True)
    closes_on = models.DateField(_("closing date"), null=True, blank=True)

    # Bulk writes skip the reference index, so nothing may rely on it.
    wagtail_reference_index_ignore = True
    # Columns that describe the page as a whole, which restoring a revision must leave alone.
    kept_across_revisions: ClassVar[tuple[str, ...]] = ()
    _made_here = False
    # Inherited from Wagtail, which ships no types.
    title: str
    draft_title: str
    slug: str
    path: str
    url_path: str
    live: bool
    has_unpublished_changes: bool
    first_published_at: datetime | None
    latest_revision_created_at: datetime | None
    latest_revision_id: int | None
    live_revision_id: int | None

    class Meta:
        abstract = True

    @cached_classmethod
    def get_edit_handler(cls) -> Any:
        return import_string("archive.editing.entry.panels.edit_handler_for")(cls)

    def _update_descendant_url_paths(self, old_url_path: str, new_url_path: str) -> None:
        # Wagtail's query for descendants reads every page on SQLite.
        if self.numchild:
            super()._update_descendant_url_paths(old_url_path, new_url_path)

    def clean(self) -> None:
        super().clean()
        self.check_values()

    def check_values(self) -> None:
        """The part of `clean` that needs no query."""
        if self.opens_on and self.closes_on and self.closes_on < self.opens_on:
            raise ValidationError({"closes_on": _("The closing date is before the opening date.")})

    def check_parent_type(self) -> None:
        parent = self.get_parent()
        if parent is None or not type(self).can_exist_under(parent):
            raise ValidationError(
                _("A %(type)s cannot be placed under “%(parent)s”.")
                % {"type": self.get_verbose_name(), "parent": parent}
            )

    def add_child(self, **kwargs: Any) -> Any:
        with write_lock():
            # Another writer may have added a child since this page was read.
            self.numchild = Page.objects.values_list("numchild", flat=True).get(pk=self.pk)
            return super().add_child(**kwargs)

    def save(self, *args: Any, **kwargs: Any) -> Any:
        if self.pk is None:
            self.check_parent_type()
            self._made_here = True
        elif kwargs.get("update_fields") is None:
            self.ensure_revision()
        return super().save(*args, **kwargs)

    def save_revision(self, *args: Any, **kwargs: Any) -> Revision:
        with write_lock():
            self.ensure_revision()
            return super().save_revision(*args, **kwargs)

    def get_latest_revision(self) -> Revision | None:
        self.ensure_revision()
        return super().get_latest_revision()

    def ensure_revision(self) -> None:
        """A page written in bulk has no revision; it gets one of its stored state before anything changes it."""
        from archive.catalogue.revisions import ensure_revisions

        if self.pk is None or self.latest_revision_id or self._made_here:
            return
        with write_lock():
            stored = Page.objects.get(pk=self.pk).specific
            ensure_revisions([stored])
        self.latest_revision_id = stored.latest_revision_id
        if self.live and not self.live_revision_id:
            self.live_revision_id = stored.live_revision_id

    def with_content_json(self, content: dict[str, Any]) -> Any:
        restored = super().with_content_json(content)
        for column in self.kept_across_revisions:
            setattr(restored, column, getattr(self, column))
        return restored

    def serve(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return import_string("archive.browse.views.serve_page")(request, self)

    def serve_preview(self, request: HttpRequest, mode_name: str) -> HttpResponse:
        return import_string("archive.browse.views.preview_page")(request, self)

    def permissions_for_user(self, user: Any) -> Any:
        return import_string("archive.access.permissions.CataloguePermissionTester")(user, self)
