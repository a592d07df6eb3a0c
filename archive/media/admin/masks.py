"""Where staff draw masks on a page, and lift them."""

from collections.abc import Iterable

from django import forms
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from wagtail.admin import messages
from wagtail.admin.auth import permission_required

from archive.access import drawn_masks, page_text
from archive.access.consent import OpeningRefused
from archive.access.file_openings import records_on
from archive.access.page_lines import Box
from archive.access.page_masks import drawn_on
from archive.access.visit import Visit
from archive.catalogue.spans import Book
from archive.models import PageText, Scan
from archive.models.files import Derivation


class RectangleForm(forms.Form):
    x = forms.FloatField(label=_("From the left (%)"), min_value=0, max_value=99.9)
    y = forms.FloatField(label=_("From the top (%)"), min_value=0, max_value=99.9)
    width = forms.FloatField(label=_("Width (%)"), min_value=0.1, max_value=100)
    height = forms.FloatField(label=_("Height (%)"), min_value=0.1, max_value=100)


@permission_required("archive.add_scan")
def page_masks(request: HttpRequest, pk: int) -> HttpResponse:
    visit, scan = Visit.of(request), get_object_or_404(Scan, pk=pk, state=Derivation.READY)
    fonds = visit.levels.fonds(scan.fonds)
    if fonds is None or not visit.viewer.is_staff(fonds.id):
        raise Http404
    form = RectangleForm(request.POST if "draw" in request.POST else None, label_suffix="")
    if request.method == "POST" and (not form.is_bound or form.is_valid()):
        try:
            _act(request, scan, form)
        except OpeningRefused:
            raise
        except ValidationError as error:
            messages.error(request, " ".join(error.messages))
        return redirect("media_masks", pk)
    read_from = PageText.objects.filter(scan=scan).values_list("master_id", flat=True).first()
    drawn = drawn_on([scan]).get(pk, [])
    automatic = [box for box in page_text.covers_of([scan], visit.levels).get(pk, []) if box not in drawn]
    book = Scan.objects.filter(**Book.of(scan)._asdict(), state=Derivation.READY)
    masks = scan.masks.select_related("created_by").order_by("pk")
    context = {
        "title": gettext("Masks on page %(page)s") % {"page": scan.page},
        "scan": scan,
        "records": records_on(Book.of(scan), [scan.page])[scan.page],
        "form": form,
        "masks": [(mask, drawn_masks.in_words(mask)) for mask in masks],
        "drawn": _in_percent(drawn, scan),
        "automatic": _in_percent(automatic, scan),
        "is_read": read_from == scan.master_id,
        "awaits_reading": bool(automatic) and read_from != scan.master_id,
        "earlier": book.filter(page__lt=scan.page).order_by("-page").first(),
        "later": book.filter(page__gt=scan.page).order_by("page").first(),
    }
    return render(request, "archive/media/admin/masks.html", context)


def _act(request: HttpRequest, scan: Scan, form: RectangleForm) -> None:
    lifted = request.POST.get("lift", "")
    if form.is_bound or "whole" in request.POST:
        sides = {name: percent / 100 for name, percent in form.cleaned_data.items()} if form.is_bound else {}
        drawn_masks.draw_mask(scan, **sides)
        messages.success(request, gettext("The mask holds from now on."))
    elif lifted == "outdated":
        drawn_masks.forget_outdated_text(scan)
    elif mask := next((mask for mask in scan.masks.all() if str(mask.pk) == lifted), None):
        drawn_masks.lift_mask(mask)
        messages.success(request, gettext("The mask has been lifted."))


def _in_percent(boxes: Iterable[Box], scan: Scan) -> list[list[str]]:
    sides = (scan.width, scan.height) * 2
    return [[f"{100 * value / side:.3f}%" for value, side in zip(box, sides, strict=True)] for box in boxes]
