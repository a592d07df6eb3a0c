from django.http import HttpRequest, HttpResponse, HttpResponsePermanentRedirect
from django.shortcuts import render
from django.templatetags.static import static
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from archive.access.visit import Visit
from archive.catalogue.addresses import address
from home.navigation import SECTIONS, navigation


@require_safe
def site_guide(request: HttpRequest) -> HttpResponse:
    """網站導覽."""
    visit = Visit.of(request)
    context = {
        "fonds": [node for node in visit.levels.roots if visit.viewer.sees_level(node, visit.levels)],
        "tools": [(address(name), title) for name, title in [("search", _("Search")), *SECTIONS]],
        "pages": navigation().pages,
    }
    return render(request, "home/site_guide.html", context)


def favicon(request: HttpRequest) -> HttpResponse:
    return HttpResponsePermanentRedirect(static("site/seal.svg"))
