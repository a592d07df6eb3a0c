"""The reviewers' screens: requests, the decision on one, and what was viewed under grants."""

import datetime

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import Count, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _
from wagtail.admin import messages

from archive import access
from archive.access.permissions import Reach
from archive.catalogue.tree import tree
from archive.catalogue.users import Actor
from archive.editing.admin_page import AdminPage
from archive.editing.openings import OpeningList
from archive.models import AccessRequest, Card, GrantedView
from archive.readers import deciding
from archive.readers.forms import text_field
from codetables.notation.dates import parse_day
from codetables.notation.errors import NotationError

TITLE = _("Readers' requests")
USUAL_GRANT = datetime.timedelta(days=30)


def reviewed_fonds(user: Actor) -> list[int]:
    return [node.id for node in Reach(user, tree(), "publish").nodes if node.type == "fonds"]


def requests_for(user: Actor) -> QuerySet[AccessRequest]:
    return AccessRequest.objects.filter(fonds__in=reviewed_fonds(user)).select_related("reader", "fonds", "decided_by")


class DecisionForm(forms.Form):
    until = forms.CharField(label=_("Last day of the grant"), required=False, max_length=40)
    answer = text_field(_("Message to the reader"), _("A refusal needs its reason."), rows=3, required=False)

    def clean_until(self) -> datetime.date | None:
        if "grant" not in self.data:
            return None
        try:
            day = parse_day(self.cleaned_data["until"]) if self.cleaned_data["until"] else None
        except NotationError as error:
            raise ValidationError(str(error)) from None
        if day is None or day < access.today():
            raise ValidationError(_("Enter today or a later day."))
        return day

    def clean_answer(self) -> str:
        if "grant" not in self.data and not self.cleaned_data["answer"]:
            raise ValidationError(_("Tell the reader why the request is refused."))
        return self.cleaned_data["answer"]


class ReviewersPage(AdminPage):
    header_icon = "user"

    def allowed(self) -> bool:
        return bool(reviewed_fonds(self.request.user))


class RequestList(ReviewersPage):
    template_name, page_title = "archive/readers/admin/requests.html", TITLE

    def get(self, request: HttpRequest) -> HttpResponse:
        own = requests_for(request.user).annotate(record_count=Count("records"))
        waiting = self.page_of(own.filter(decided_at=None).order_by("pk"), "waiting")
        answered = self.page_of(own.exclude(decided_at=None).order_by("-decided_at", "-pk"), "answered")
        return self.show(lists=[("waiting", _("Waiting for review"), waiting), ("answered", _("Answered"), answered)])


class RequestPage(ReviewersPage):
    template_name, page_title = "archive/readers/admin/request.html", _("Reader's request")
    parent = {"url": reverse_lazy("reader_requests"), "label": TITLE}

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        asked = get_object_or_404(requests_for(request.user), pk=pk)
        form = DecisionForm(initial={"until": (access.today() + USUAL_GRANT).isoformat()})
        return self._show(deciding.Offer(asked, tree()), form)

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        asked = get_object_or_404(requests_for(request.user), pk=pk)
        if "end" in request.POST:
            deciding.end_grants(asked, request.user)
            return redirect("reader_request", pk)
        offer, form = deciding.Offer(asked, tree()), DecisionForm(request.POST)
        if form.is_valid():
            try:
                self._decide(offer, **form.cleaned_data)
            except ValidationError as error:
                form.add_error(None, error)
        if form.errors:
            return self._show(offer, form)
        messages.success(request, _("The request has been answered."))
        return redirect("reader_requests")

    def _decide(self, offer: deciding.Offer, until: datetime.date | None, answer: str) -> None:
        if until is None:
            deciding.refuse(offer.request, self.request.user, answer)
        elif ticked := offer.ticked():
            deciding.grant(offer.request, ticked, until, self.request.user, answer)
        else:
            raise ValidationError(_("Tick what the reader may view."))

    def _show(self, offer: deciding.Offer, form: DecisionForm) -> HttpResponse:
        levels, grants = tree(), offer.request.grants.select_related("page").order_by("pk")
        # A granted record may have moved to another fonds since.
        seen = access.Viewer.of(self.request.user, levels).cards(levels).filter(pk__in=grants.values("page_id"))
        shown = {*seen.values_list("pk", flat=True), *levels.nodes}
        return self.show(
            asked=offer.request,
            offer=offer,
            form=form,
            choices={name: OpeningList(getattr(offer, name)) for name in ("asked", "sharing", "levels")},
            grants=[grant for grant in grants if grant.page_id in shown],
            in_force=any(grant.until >= access.today() for grant in grants),
        )


class ViewLog(ReviewersPage):
    template_name, page_title = "archive/readers/admin/views.html", _("Views under grants")
    parent = RequestPage.parent

    def get(self, request: HttpRequest) -> HttpResponse:
        own = Card.objects.filter(fonds_id__in=reviewed_fonds(request.user))
        views = GrantedView.objects.filter(record__card__in=own).select_related("reader", "record").order_by("-pk")
        reader = request.GET.get("reader", "")
        if reader.isascii() and reader.isdecimal() and len(reader) < 10:
            views = views.filter(reader=int(reader))
        page = self.page_of(views, "views")
        return self.show(page=page, views=[(view, _in_words(view.what)) for view in page])


def _in_words(what: str) -> object:
    kind, _space, number = what.partition(" ")
    words = {"text": _("Full text"), "video": _("Video"), "attachment": _("Attachments")}
    return _("Page %(number)s") % {"number": number} if kind == "page" else words.get(kind, what)
