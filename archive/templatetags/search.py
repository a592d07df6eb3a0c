from django import template
from django.utils.html import format_html, format_html_join

from archive.search.controls import Link

register = template.Library()


@register.filter
def facet_links(links: list[Link]) -> str:
    """A page has over a hundred, which a template's loop would take several times as long to write."""
    item = '<li><a href="{}" rel="nofollow"><span lang="zh-Hant-TW">{}</span> <span class="number">{}</span></a></li>'
    items = format_html_join(
        "", item, ((link.url, link.label, f"{link.count:,}" if link.count else "") for link in links)
    )
    return format_html('<ul class="plain">{}</ul>', items)
