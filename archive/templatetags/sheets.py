from typing import Any

from django import template
from django.urls import reverse

from archive.access.visit import Visit
from archive.exchange.sheets import downloads

register = template.Library()
_LABELS = {"xlsx": "Excel", "ods": "ODS", "csv": "CSV"}


@register.simple_tag(takes_context=True)
def sheet_downloads(context: template.Context) -> dict[str, Any]:
    """The download links of the context's `search_query`, or else of its `node`. Too many records get none."""
    viewer, query = Visit.of(context["request"]).viewer, context.get("search_query")
    if query is None:
        node, count = context["node"], context["holdings"].total
        address, query = reverse("download_level", args=[node.id, "csv"]), ""
        is_staff = viewer.is_staff(node.lineage[0].id)
        staff_url = f"{reverse('export_level')}?level={node.id}" if is_staff else ""
    else:
        address, query = reverse("download_search", args=["csv"]), f"?{query}"
        count = context["results"].paginator.count
        staff_url = reverse("export_search") + query if viewer.staff_fonds else ""
    stem, formats = address.removesuffix("csv"), _LABELS if count <= downloads.PUBLIC_LIMIT else {}
    sheets = [(label, f"{stem}{suffix}{query}") for suffix, label in formats.items()]
    return {
        "links": sheets and [*sheets, ("RIS", f"{stem}ris{query}")],
        "compact_links": [(label, f"{url}{'&' if query else '?'}columns=filled") for label, url in sheets],
        "limit": f"{downloads.PUBLIC_LIMIT:,}",
        "staff_url": staff_url,
    }
