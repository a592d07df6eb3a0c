"""Visitors' reports, for the staff of each record's fonds."""

from django import forms
from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse_lazy
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from wagtail.admin import messages

from archive.access.permissions import Reach, granted_paths
from archive.catalogue.tree import tree
from archive.catalogue.users import Actor
from archive.editing.admin_page import AdminPage
from archive.models import Card, Feedback
from archive.readers import mail
from archive.readers.forms import text_field

TITLE = _("Visitors' reports")


def reports_for(user: Actor) -> QuerySet[Feedback]:
    reach, reports = Reach(user, tree(), "change"), Feedback.objects.select_related("record", "closed_by")
    return reports if reach.everywhere else reports.filter(record__card__in=Card.objects.filter(reach.cards()))


@transaction.atomic
def close(report: Feedback, user: Actor, note: str) -> bool:
    """False if a colleague closed it first."""
    still_open = Feedback.objects.filter(pk=report.pk, closed_at=None)
    if not still_open.update(closed_by=user, closed_at=timezone.now(), note=note, contact=""):
        return False
    try:
        validate_email(report.contact)
    except ValidationError:
        return True
    mail.send([report.contact], "closed", note=note)
    return True


class ClosingForm(forms.Form):
    note = text_field(
        _("How it was dealt with"), _("If the visitor left an email address, and the site sends mail, they get this.")
    )


class StaffPage(AdminPage):
    header_icon = "comment"

    def allowed(self) -> bool:
        return bool(granted_paths(self.request.user, "change"))


class ReportList(StaffPage):
    template_name, page_title = "archive/readers/admin/reports.html", TITLE

    def get(self, request: HttpRequest) -> HttpResponse:
        own = reports_for(request.user)
        # Privacy concerns sort first.
        waiting = self.page_of(own.filter(closed_at=None).order_by("-subject", "pk"), "waiting")
        closed = self.page_of(own.exclude(closed_at=None).order_by("-closed_at", "-pk"), "closed")
        return self.show(lists=[("waiting", _("To deal with"), waiting), ("closed", _("Dealt with"), closed)])


class ReportPage(StaffPage):
    template_name, page_title = "archive/readers/admin/report.html", _("Visitor's report")
    parent = {"url": reverse_lazy("visitor_reports"), "label": TITLE}

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        return self.show(report=get_object_or_404(reports_for(request.user), pk=pk), form=ClosingForm())

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        report, form = get_object_or_404(reports_for(request.user), pk=pk), ClosingForm(request.POST)
        if form.is_valid() and not close(report, request.user, form.cleaned_data["note"]):
            form.add_error(None, _("A colleague has already closed this report."))
        if form.errors:
            return self.show(report=report, form=form)
        messages.success(request, _("The report has been closed."))
        return redirect("visitor_reports")
