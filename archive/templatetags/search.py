from django import template
from django.utils.html import format_html, format_html_join

from archive.access.visit import Visit
from archive.search.controls import Link
from archive.search.trail import Trail, hit_url, trail_to

register = template.Library()
register.simple_tag(hit_url)


@register.filter
def facet_links(links: list[Link]) -> str:
    """A page has over a hundred, which a template's loop would take several times as long to write."""
    item = '<li><a href="{}" rel="nofollow"><span lang="zh-Hant-TW">{}</span> <span class="number">{}</span></a></li>'
    items = format_html_join(
        "", item, ((link.url, link.label, f"{link.count:,}" if link.count else "") for link in links)
    )
    return format_html('<ul class="plain">{}</ul>', items)


@register.simple_tag(takes_context=True)
def search_trail(context: template.Context) -> Trail | None:
    card, request = context.get("card"), context["request"]
    return trail_to(card, request.GET, Visit.of(request)) if card else None


@register.filter
def marked(text: str, trail: Trail | None) -> str:
    return trail.marked(text) if trail else text
