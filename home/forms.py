from typing import Any

from django.urls import Resolver404, resolve
from django.utils.translation import gettext as _
from wagtail.admin.forms import WagtailAdminPageForm


class InformationPageForm(WagtailAdminPageForm):
    def clean(self) -> dict[str, Any]:
        cleaned = super().clean()
        at_the_top = self.parent_page is not None and self.parent_page.depth == 2
        if at_the_top and cleaned.get("slug") and _is_a_route(f"/{cleaned['slug']}/"):
            self.add_error("slug", _("The site itself uses this address. Choose another slug."))
        return cleaned


def _is_a_route(path: str) -> bool:
    """A page at such an address could never be opened."""
    try:
        return resolve(path).url_name not in ("wagtail_serve", "catalogue")
    except Resolver404:
        return False
