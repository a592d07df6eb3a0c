"""What a public record's page says to citation managers and search engines."""

import json
from html import escape
from typing import Any
from urllib.parse import quote

from django import template
from django.utils.safestring import mark_safe

from archive import access
from archive.access.visit import Visit
from archive.exchange import citations
from archive.exchange.description import Description, describe
from archive.exchange.dublin_core import DC, dublin_core

register = template.Library()
# Inside a script element nothing is escaped for us, and `</script>` in a title would end it.
_SCRIPT_SAFE = {ord("<"): "\\u003c", ord(">"): "\\u003e", ord("&"): "\\u0026"}


def _description(context: Any) -> Description | None:
    """None unless the record is public. The head and the citation share one."""
    record, card, visit = context["record"], context.get("card"), Visit.of(context["request"])
    if card is None or not access.is_public(card, visit.levels):
        return None
    if not hasattr(visit, "description"):
        visit.description = describe([record], visit)[0]  # type: ignore[attr-defined]
    return visit.description  # type: ignore[attr-defined]


def _address(item: Description) -> str:
    return f"/metadata/records/{quote(item.record.identifier, safe='')}"


@register.simple_tag(takes_context=True)
def record_metadata(context: Any) -> str:
    if (item := _description(context)) is None:
        return ""
    tags = [f'<link rel="schema.DC" href="{DC}">']
    for name, text in dublin_core(item).items():
        values = [" ".join(text.split())] if name in ("title", "description") else text.splitlines()
        tags += [f'<meta name="DC.{name}" content="{escape(value)}">' for value in values]
    data = json.dumps(citations.schema_org(item), ensure_ascii=False).translate(_SCRIPT_SAFE)
    return mark_safe("\n".join([*tags, f'<script type="application/ld+json">{data}</script>']))


@register.simple_tag(takes_context=True)
def record_citation(context: Any) -> dict[str, Any] | None:
    """Of the page or segment that the address names as `cite`, or else of the whole record."""
    if (item := _description(context)) is None:
        return None
    asked = context["request"].GET
    part = citations.part_named(item.record, asked.get("cite", ""))
    return {
        "text": citations.citation(item, part),
        "link": citations.link_to(item, part),
        "address": _address(item),
        "part": part,
        "parts": list(dict.fromkeys([*citations.parts_of(item.record), *filter(None, [part])])),
        "wording": citations.wording(item),
        "whole_link": item.link,
        "page_locator": citations.PAGE_LOCATOR,
        "kept": [(name, asked[name]) for name in ("search", "hit") if name in asked],
    }
