"""異動紀錄: changes to records, levels, code tables and names, newest first.

It pages from the last entry shown and counts nothing, so its cost does not depend on the length of the log.
"""

import datetime
from dataclasses import dataclass
from typing import Any

from django import forms
from django.apps import apps
from django.contrib.contenttypes.models import ContentType
from django.db.models import Exists, OuterRef, Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from wagtail.admin.admin_url_finder import AdminURLFinder
from wagtail.models import ModelLogEntry, Page, PageLogEntry

from archive.access import opening
from archive.access.permissions import Reach, granted_paths
from archive.catalogue.identifiers import find_card
from archive.catalogue.tree import tree
from archive.editing.listing.choices import staff_choices
from archive.editing.listing.views import StaffView
from archive.models import Card
from codetables.notation.dates import PartialDate, parse_date
from codetables.notation.errors import NotationError

PER_PAGE = 50
# The apps whose models each subject covers.
SUBJECTS = {
    "pages": (_("Records and levels"), ()),
    "openings": (_("Openings"), ()),
    "codes": (_("Code tables"), ("codetables",)),
    "names": (_("Name authority"), ("authority",)),
    "other": (_("Accounts and settings"), ("auth", "wagtailcore", "archive")),
}


class DayField(forms.CharField):
    def clean(self, value: Any) -> PartialDate | None:
        text = super().clean(value)
        try:
            return parse_date(text) if text else None
        except NotationError as error:
            raise forms.ValidationError(str(error)) from None


class CursorField(forms.CharField):
    """The last entry shown: its time, 1 for a page or 0 for anything else, and its id."""

    def clean(self, value: Any) -> tuple[datetime.datetime, int, int] | None:
        try:
            moment, is_page, pk = (value or "").split("_")
            return datetime.datetime.fromisoformat(moment).astimezone(datetime.UTC), int(is_page), int(pk[:9])
        except (ValueError, OverflowError):
            return None


class LogFilters(forms.Form):
    record = forms.CharField(label=_("Identifier or title"), required=False, max_length=255)
    person = forms.ChoiceField(
        label=_("Changed by"), required=False, choices=lambda: [("", _("All")), *staff_choices()]
    )
    start = DayField(label=_("Changed from"), required=False, widget=forms.TextInput({"placeholder": "113/3/1"}))
    end = DayField(label=_("Changed until"), required=False)
    subject = forms.ChoiceField(
        label=_("Changes to"),
        required=False,
        choices=[("", _("All")), *((name, label) for name, (label, _apps) in SUBJECTS.items())],
    )


@dataclass
class Line:
    entry: Any
    identifier: str = ""
    url: str = ""

    @property
    def key(self) -> tuple[datetime.datetime, int, int]:
        return self.entry.timestamp, int(isinstance(self.entry, PageLogEntry)), self.entry.pk

    @property
    def type(self) -> str:
        model = ContentType.objects.get_for_id(self.entry.content_type_id).model_class()
        return str(model._meta.verbose_name) if model else ""


def may_read_log(user: Any) -> bool:
    return bool(granted_paths(user)) or user.has_perm("authority.change_entry")


class ChangeLogView(StaffView):
    template_name = "archive/reports/change_log.html"
    page_title = _("Change log")
    header_icon = "history"

    def is_allowed(self) -> bool:
        return may_read_log(self.request.user)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        form = LogFilters(self.request.GET, auto_id="filter-%s")
        after = CursorField().clean(self.request.GET.get("after"))
        lines = read_log(self.request.user, form.cleaned_data, after) if form.is_valid() else []
        older = ""
        if len(lines) > PER_PAGE:
            moment, is_page, pk = lines[PER_PAGE - 1].key
            older = f"{moment.isoformat()}_{is_page}_{pk}"
        lines = lines[:PER_PAGE]
        _link(lines, self.request.user)
        return super().get_context_data(form=form, lines=lines, older=older, after=after, **kwargs)


def read_log(user: Any, wanted: dict[str, Any], after: tuple[datetime.datetime, int, int] | None) -> list[Line]:
    """A page of lines, and one more if there are older ones."""
    lines = []
    for is_page, entries in enumerate([_model_entries(user, wanted), _page_entries(user, wanted)]):
        if wanted["person"]:
            entries = entries.filter(user_id=wanted["person"])
        if wanted["start"]:
            entries = entries.filter(timestamp__gte=_period(wanted["start"])[0])
        if wanted["end"]:
            entries = entries.filter(timestamp__lt=_period(wanted["end"])[1])
        if after:
            moment, after_page, pk = after
            same_moment = Q(pk__lt=pk) if is_page == after_page else Q(pk__isnull=is_page > after_page)
            entries = entries.filter(Q(timestamp__lt=moment) | same_moment, timestamp__lte=moment)
        # The form saves itself every few seconds; those saves count as one.
        newest = entries.latest_by_uuid_and_action().prefetch_related("user").order_by("-timestamp", "-pk")
        lines += [Line(entry) for entry in newest[: PER_PAGE + 1]]
    return sorted(lines, key=lambda line: line.key, reverse=True)[: PER_PAGE + 1]


def _period(date: PartialDate) -> tuple[datetime.datetime, datetime.datetime]:
    """When a day, a month or a year starts, and when the next one does."""
    start = datetime.datetime(date.year, date.month or 1, date.day or 1, tzinfo=timezone.get_current_timezone())
    if date.day:
        return start, start + datetime.timedelta(days=1)
    return start, (start + datetime.timedelta(days=31 if date.month else 366)).replace(day=1)


def _page_entries(user: Any, wanted: dict[str, Any]) -> Any:
    entries, reach = PageLogEntry.objects.all(), Reach(user, tree())
    if wanted["subject"] not in ("", "pages", "openings") or not reach.paths:
        return entries.none()
    if wanted["subject"] == "openings":
        entries = entries.filter(action=opening.LOG_ACTION)
    if not reach.everywhere:
        # Nothing says where a deleted page was, so its entries are for those who see every fonds.
        branches = Q(*(Q(path__startswith=path) for path in reach.paths), _connector=Q.OR)
        entries = entries.filter(Exists(Page.objects.filter(branches, pk=OuterRef("page_id"))))
    if card := find_card(wanted["record"]):
        return entries.filter(page_id=card.pk)
    return entries.filter(label__icontains=wanted["record"]) if wanted["record"] else entries


def _model_entries(user: Any, wanted: dict[str, Any]) -> Any:
    labels = [app for name, (_label, names) in SUBJECTS.items() if wanted["subject"] in ("", name) for app in names]
    models = [
        model
        for label in labels
        for model in apps.get_app_config(label).get_models()
        if user.has_perm(f"{label}.view_{model._meta.model_name}")
        or user.has_perm(f"{label}.change_{model._meta.model_name}")
    ]
    entries = ModelLogEntry.objects.filter(content_type__in=ContentType.objects.get_for_models(*models).values())
    return entries.filter(label__icontains=wanted["record"]) if wanted["record"] else entries


def _link(lines: list[Line], user: Any) -> None:
    pages = [line for line in lines if isinstance(line.entry, PageLogEntry)]
    ids = {line.entry.page_id for line in pages}
    identifiers = dict(Card.objects.filter(pk__in=ids).values_list("pk", "identifier"))
    present = set(Page.objects.filter(pk__in=ids).order_by().values_list("pk", flat=True))
    for line in pages:
        line.identifier = identifiers.get(line.entry.page_id, "")
        if line.entry.page_id in present:
            line.url = reverse("wagtailadmin_pages:history", args=[line.entry.page_id])
    others = {line.entry.pk: line for line in lines if isinstance(line.entry, ModelLogEntry)}
    finder = AdminURLFinder(user)
    for entry, item in ModelLogEntry.objects.filter(pk__in=others).with_instances():
        others[entry.pk].url = (finder.get_edit_url(item) if item else "") or ""
