from typing import Any

from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.views import View
from wagtail.admin.views.generic import WagtailAdminTemplateMixin


class AdminPage(WagtailAdminTemplateMixin, View):
    """What the import and export pages share. `parent` is the breadcrumb above the page."""

    parent: dict[str, Any] | None = None

    def allowed(self) -> bool:
        raise NotImplementedError

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if not self.allowed():
            raise PermissionDenied
        return super().dispatch(request, *args, **kwargs)

    def get_breadcrumbs_items(self) -> list[dict[str, Any]]:
        own = {"url": "", "label": self.get_page_title(), "sublabel": self.get_page_subtitle()}
        return [*self.breadcrumbs_items, *filter(None, [self.parent]), own]

    def show(self, **context: Any) -> HttpResponse:
        return self.render_to_response(self.get_context_data(**context))

    def page_of(self, items: Any, parameter: str, size: int = 50) -> Any:
        """A page has several lists, each paged by its own parameter, which also names its anchor."""
        page: Any = Paginator(items, size).get_page(self.request.GET.get(parameter))
        for name, step in (("previous_url", -1), ("next_url", 1)):
            if 1 <= page.number + step <= page.paginator.num_pages:
                query = self.request.GET.copy()
                query[parameter] = str(page.number + step)
                setattr(page, name, f"?{query.urlencode()}#{parameter}")
        return page
