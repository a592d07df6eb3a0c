"""The page on which staff check a page's text against its image."""

from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from wagtail.admin import messages
from wagtail.admin.auth import permission_required

from archive.access import page_text
from archive.access.visit import Visit
from archive.catalogue.spans import Book
from archive.models import Scan
from archive.models.files import Derivation
from archive.reading import corrections, pages


@permission_required("archive.add_scan")
def correct_text(request: HttpRequest, pk: int) -> HttpResponse:
    visit, scan = Visit.of(request), get_object_or_404(Scan, pk=pk, state=Derivation.READY)
    if not (fonds := visit.levels.fonds(scan.fonds)) or not visit.viewer.is_staff(fonds.id):
        raise Http404
    pairs = zip(request.POST.getlist("seen"), request.POST.getlist("line"), strict=False)
    changes = {number: (seen, new.strip()) for number, (seen, new) in enumerate(pairs) if new != seen}
    if request.method == "POST":
        try:
            if changes:
                corrections.correct(scan, changes, request.user)
                messages.success(request, _("Lines corrected: %(count)s.") % {"count": len(changes)})
            if "again" in request.POST:
                pages.queue_reading([pk], again=True)
                messages.success(request, _("The page will be read again. Corrections are kept."))
            return redirect("reading_correct", pk)
        except ValidationError as error:
            messages.error(request, error.message)
    book = Scan.objects.filter(**Book.of(scan)._asdict(), state=Derivation.READY).order_by("page")
    lines = page_text.staff_lines([pk]).get(pk)
    kept = {n: new for n, (seen, new) in changes.items() if lines and n < len(lines) and lines[n].text == seen}
    context = {
        "title": _("Text of page %(number)s") % {"number": scan.page},
        "scan": scan,
        "is_read": lines is not None,
        "lines": [
            (line.text, kept.get(n, line.text), "{} {} {} {}".format(*line.box)) for n, line in enumerate(lines or ())
        ],
        "unsaved": [new for number, (_seen, new) in changes.items() if number not in kept],
        "previous": book.filter(page__lt=scan.page).last(),
        "next": book.filter(page__gt=scan.page).first(),
        "progress": {"total": (total := book.count()), "done": total - pages.unread(book).count()},
        "has_ocr": pages.has_ocr(),
    }
    return render(request, "archive/reading/correct.html", context)
