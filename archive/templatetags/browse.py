"""Pieces that public pages share: breadcrumbs, pagination, lists of records and dates."""

from typing import Any

from django import template
from django.core.paginator import Page
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext as _

from archive.browse.dates import date_html, years, years_html
from archive.catalogue.addresses import permanent_url
from archive.catalogue.tree import Node

register = template.Library()
register.filter("permanent_url", permanent_url)
register.filter("with_roc", date_html)
register.filter("years", years)
register.filter("years_with_roc", years_html)


@register.simple_tag
def breadcrumbs(*steps: Any) -> str:
    """After the home page come lists of levels or pages, then pairs of title and address, then the current title."""
    links: list[str] = [format_html('<a href="/">{}</a>', _("Home"))]
    rest = list(steps)
    while rest and isinstance(rest[0], list):
        links += [format_html('<a href="{}" lang="zh-Hant-TW">{}</a>', step.url, step.title) for step in rest.pop(0)]
    links += [format_html('<a href="{}">{}</a>', url, title) for title, url in zip(rest[::2], rest[1::2], strict=False)]
    if len(rest) % 2:
        links.append(format_html('<span aria-current="page">{}</span>', rest[-1]))
    items = format_html_join("", "<li>{}</li>", ((link,) for link in links))
    return format_html('<nav class="breadcrumbs" aria-label="{}"><ol>{}</ol></nav>', _("You are here"), items)


@register.inclusion_tag("archive/browse/pagination.html", takes_context=True)
def pagination(context: template.Context, page: Page, parameter: str = "page") -> dict[str, Any]:
    """Links to the other pages, keeping the rest of the query."""
    request = context["request"]
    query = request.GET.copy()
    query.pop(parameter, None)
    stem = f"?{query.urlencode()}&{parameter}=" if query else f"?{parameter}="
    numbers = page.paginator.get_elided_page_range(page.number, on_each_side=2, on_ends=1)
    return {
        "page": page,
        "stem": stem,
        "parameter": parameter,
        "numbers": [number if isinstance(number, int) else None for number in numbers],
        "kept": [(name, value) for name, values in query.lists() for value in values],
    }


@register.filter
def place_in_words(node: Node) -> str:
    return " ".join(level.title for level in node.lineage)


@register.filter
def thousands(count: int) -> str:
    """Both languages group by three, which Django's Chinese formats do not."""
    return f"{count:,}"


@register.filter
def record_count(count: int) -> str:
    return _("1 record") if count == 1 else _("%(count)s records") % {"count": thousands(count)}


@register.filter
def level_tags(nodes: list[Node]) -> str:
    return format_html_join("", '<li><a class="tag" href="{}">{}</a></li>', ((node.url, node.title) for node in nodes))
