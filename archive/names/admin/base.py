from collections.abc import Callable
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.generic import TemplateView
from wagtail.admin import messages
from wagtail.admin.paginator import WagtailPaginator
from wagtail.admin.views.generic import WagtailAdminTemplateMixin

from archive import jobs
from archive.access.visit import Visit
from authority.merging import MAX_ID, AuthorityError

MERGE, CHANGE = "authority.merge_entry", "authority.change_entry"
# Relinking this many records takes about a second.
QUICK_RELINK = 300


class NamesView(WagtailAdminTemplateMixin, TemplateView):
    """A maintainer's page. A refused change comes back to the page with its reason."""

    header_icon = "group"
    permissions: tuple[str, ...] = (MERGE,)
    request: Any

    def dispatch(self, request: Any, *args: Any, **kwargs: Any) -> Any:
        if not request.user.has_perms(self.permissions):
            raise PermissionDenied
        self.visit = Visit.of(request)
        try:
            return super().dispatch(request, *args, **kwargs)
        except AuthorityError as error:
            messages.error(request, str(error))
            return redirect(request.get_full_path() if request.method == "POST" else "entries:list")

    def get_breadcrumbs_items(self) -> list[dict[str, Any]]:
        here = {"url": "", "label": self.get_page_title(), "sublabel": self.get_page_subtitle()}
        return [*self.breadcrumbs_items, {"url": reverse("entries:list"), "label": _("Name authority")}, here]

    def paginated(self, items: Any, per_page: int) -> dict[str, Any]:
        paginator = WagtailPaginator(items, per_page)
        page = paginator.get_page(self.request.GET.get("p"))
        return {"page_obj": page, "elided_page_range": paginator.get_elided_page_range(page.number)}

    def run(self, task: Callable[..., dict[str, Any]], *, quick: bool, **arguments: Any) -> HttpResponse:
        """Runs one of archive.names.tasks at once if it is quick, and otherwise as a job."""
        if not quick:
            label = str(self.get_header_title())
            return redirect("job", jobs.enqueue("names", label, self.request.user, task=task.__name__, **arguments).pk)
        result = task(self.request.user, None, **arguments)
        messages.success(self.request, result["message"])
        return redirect(result["url"])


def ids_in(values: list[str]) -> list[int]:
    """Those of the submitted values that can be ids, each once."""
    numbers = (int(value) for value in values if value.isdecimal() and len(value) <= 10)
    return list(dict.fromkeys(number for number in numbers if 0 < number <= MAX_ID))
