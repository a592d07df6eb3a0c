from typing import Any

from django import template
from django.urls import reverse

from archive.access.visit import Visit
from archive.exchange.sheets.downloads import PUBLIC_LIMIT

register = template.Library()
_LABELS = {"xlsx": "Excel", "ods": "ODS", "csv": "CSV"}


@register.simple_tag(takes_context=True)
def sheet_downloads(context: template.Context) -> dict[str, Any]:
    """The download links of the context's `search_query`, or else of its `node`."""
    viewer, query = Visit.of(context["request"]).viewer, context.get("search_query")
    if query is None:
        node = context["node"]
        address, query = reverse("download_level", args=[node.id, "csv"]), ""
        is_staff = viewer.is_staff(node.lineage[0].id)
        staff_url = f"{reverse('export_level')}?level={node.id}" if is_staff else ""
    else:
        address, query = reverse("download_search", args=["csv"]), f"?{query}"
        staff_url = reverse("export_search") + query if viewer.staff_fonds else ""
    links = [(label, f"{address.removesuffix('csv')}{suffix}{query}") for suffix, label in _LABELS.items()]
    return {"links": links, "limit": f"{PUBLIC_LIMIT:,}", "staff_url": staff_url}
