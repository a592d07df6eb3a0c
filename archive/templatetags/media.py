import functools
from html import escape
from typing import Any

from django import template
from django.template.loader import render_to_string
from django.utils.safestring import mark_safe
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from archive.access.visit import Visit
from archive.media.display import ShownPage, files_context

register = template.Library()


@register.simple_tag(takes_context=True)
def record_files(context: Any) -> dict[str, Any] | None:
    return files_context(context["record"], context.get("card"), context["place"], Visit.of(context["request"]))


@register.simple_tag
def viewer_bar() -> str:
    return _viewer_bar(get_language())


@functools.cache
def _viewer_bar(language: str) -> str:
    return render_to_string("archive/media/viewer_bar.html")


@register.simple_tag
def thumbnails(pages: list[ShownPage]) -> str:
    """The viewer's strip, which is also its data. A template's loop would cost more than the rest of the page."""
    label, closed, neighbour = (escape(text) for text in (_("Page %(number)s"), _("Not shown"), _("(neighbour)")))
    items = []
    for page in pages:
        picture = f'<img src="{page.thumbnail}" alt="" width="60" height="84" loading="lazy" draggable="false">'
        picture = picture if page.thumbnail else f'<span class="viewer__closed">{closed}</span>'
        items.append(
            f'<li><a href="{page.screen or "#"}" data-page="{page.number}"{" data-own" if page.own else ""}'
            f' data-label="{label % {"number": page.number}}" data-notice="{escape(page.notice)}"'
            f' data-screen="{page.screen}" data-width="{page.size[0]}" data-height="{page.size[1]}"'
            f' data-full="{page.full}" data-master="{page.master}" data-record="{escape(page.record)}">'
            f'{picture}<span dir="ltr">{page.number}{"" if page.own else f" {neighbour}"}</span></a></li>'
        )
    return mark_safe("".join(items))
