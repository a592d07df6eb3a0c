"""The public pages: ask for a record's files, follow one's requests, and report on a record."""

from django.contrib import auth, messages
from django.contrib.auth.decorators import login_required
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.db import transaction
from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache

from archive import access
from archive.access import throttle
from archive.access.visit import Visit
from archive.browse.rows import rows_of
from archive.editing.signin.forms import PasswordForm
from archive.editing.signin.second_factor import is_staff
from archive.models import AccessRequest, Card, Feedback, Grant
from archive.readers import accounts, mail
from archive.readers.forms import FeedbackForm, FirstRequestForm, RequestForm

HOUR = 3600
# Of one record. More would add nothing but rows.
MOST_OPEN_REPORTS = 100


def _public_card(visit: Visit, pk: int) -> Card:
    card = Card.objects.filter(pk=pk).first()
    if card is None or not access.is_public(card, visit.levels):
        raise Http404
    return card


def _posted(request: HttpRequest) -> QueryDict | None:
    return request.POST if request.method == "POST" else None


def _about(request: HttpRequest, card: Card, name: str, **context: object) -> HttpResponse:
    visit = Visit.of(request)
    context |= {"row": rows_of([card], visit)[0], "place": visit.levels.place(card.level_id)}
    return render(request, f"archive/readers/{name}.html", context)


@never_cache
def ask(request: HttpRequest, pk: int) -> HttpResponse:
    if request.method == "POST" and (refusal := throttle.refusal(request, "ask", 20, HOUR)):
        return refusal
    visit, reader = Visit.of(request), request.user if isinstance(request.user, User) else None
    card = _public_card(visit, pk)
    form = (RequestForm if reader else FirstRequestForm)(_posted(request), card, visit.levels, reader)
    if not form.is_valid():
        return _about(request, card, "ask", form=form)
    values, fonds = form.cleaned_data, visit.levels.fonds_pages[card.fonds_id]
    with transaction.atomic():
        asker = reader or accounts.create_account(values["name"], values["email"], values["password1"])
        asked = AccessRequest.objects.create(reader=asker, fonds_id=fonds.pk, reason=values["reason"])
        asked.records.set(form.cards)
        mail.send(mail.reviewers_of(fonds), "asked", asked=asked)
        if reader is None:
            mail.send([asker.email], "account", reader=asker)
    if reader is None:
        auth.login(request, asker, "django.contrib.auth.backends.ModelBackend")
    messages.success(request, _("Your request has been sent. The answer will appear on this page."))
    return redirect("account")


@never_cache
@login_required
def account(request: HttpRequest) -> HttpResponse:
    """A record or level that is no longer public is left out, as it is everywhere."""
    visit, own = Visit.of(request), AccessRequest.objects.filter(reader=request.user.pk)
    page = Paginator(own.order_by("-pk"), 20).get_page(request.GET.get("page"))
    wanted = list(AccessRequest.records.through.objects.filter(accessrequest__in=[item.pk for item in page]))
    in_force = Q(reader=request.user.pk, until__gte=access.today())
    grants = list(Grant.objects.filter(in_force | Q(request__in=[item.pk for item in page])).order_by("until", "pk"))
    ids = [link.record_id for link in wanted] + [grant.page_id for grant in grants]
    rows = {row.card.pk: row for row in rows_of(list(access.public_cards(visit.levels).filter(pk__in=ids)), visit)}
    levels = (visit.levels.nodes.get(grant.page_id) for grant in grants)
    public = rows | {node.id: node for node in levels if node and access.level_is_public(node, visit.levels)}
    until = {(grant.request_id, grant.page_id): grant.until for grant in grants}

    def lines(asked: AccessRequest) -> list[tuple[object, object]]:
        pks = [link.record_id for link in wanted if link.accessrequest_id == asked.pk]
        pks += [page_id for request_id, page_id in until if request_id == asked.pk and page_id not in pks]
        return [(public[pk], until.get((asked.pk, pk))) for pk in pks if pk in public]

    context = {
        "page": page,
        "requests": [(asked, lines(asked)) for asked in page],
        "grants": [(public[g.page_id], g.until) for g in grants if g.page_id in public and g.until >= access.today()],
        "today": access.today(),
        "may_delete": not is_staff(request.user),
    }
    return render(request, "archive/readers/account.html", context)


@never_cache
@login_required
def delete_account(request: HttpRequest) -> HttpResponse:
    """Staff cannot, since the change log names them."""
    reader = request.user
    if not isinstance(reader, User) or is_staff(reader):
        raise PermissionDenied
    form = PasswordForm(request, reader)
    if not form.is_valid():
        return render(request, "archive/readers/delete_account.html", {"form": form})
    auth.logout(request)
    reader.delete()
    return render(request, "archive/readers/delete_account.html")


@never_cache
def feedback(request: HttpRequest, pk: int) -> HttpResponse:
    if request.method == "POST" and (refusal := throttle.refusal(request, "feedback", 20, HOUR)):
        return refusal
    visit = Visit.of(request)
    card, form = _public_card(visit, pk), FeedbackForm(_posted(request))
    if form.is_valid() and Feedback.objects.filter(record_id=pk, closed_at=None).count() >= MOST_OPEN_REPORTS:
        form.add_error(None, _("Many reports on this record are waiting. Please contact the holding institution."))
    if not form.is_valid():
        return _about(request, card, "feedback", form=form, sent="sent" in request.GET)
    with transaction.atomic():
        report = Feedback.objects.create(record_id=pk, **form.cleaned_data)
        mail.send(mail.reviewers_of(visit.levels.fonds_pages[card.fonds_id]), "reported", report=report)
    return redirect(f"{request.path}?sent")
