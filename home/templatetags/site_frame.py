"""What the header and footer of every public page show."""

from typing import Any
from urllib.parse import quote, urlencode

from django import template
from django.utils.html import format_html, format_html_join
from django.utils.translation import get_language, gettext

from archive.catalogue.addresses import address
from home.navigation import SECTIONS, navigation
from home.rich_text import public_text

register = template.Library()
register.filter("public_text", public_text)

CHINESE = "zh-Hant-TW"


@register.simple_tag(takes_context=True)
def site_frame(context: template.Context) -> dict[str, Any]:
    request, site = context.get("request"), navigation()
    # An error page is the same at every address, so that a hidden record's cannot be told from a wrong one's.
    path, here = (quote(request.path), request.get_full_path()) if request and "exception" not in context else ("", "/")
    back, english = urlencode({"next": here}), get_language() == "en"
    user = getattr(request, "user", None)
    user = user if user and user.is_authenticated else None
    sections = [(address(name), label, "") for name, label in SECTIONS]
    pages = [(page.url, page.title, CHINESE) for page in site.pages]
    in_menu = [(page.url, page.title, CHINESE) for page in site.pages if page.in_menu]
    return {
        "site_title": site.site_title,
        "language": "en" if english else CHINESE,
        "switch": {
            "url": f"{address('language', 'zh-hant' if english else 'en')}?{back}",
            "title": "中文" if english else "English",
            "language": CHINESE if english else "en",
        },
        "guide_url": address("site_guide"),
        "user": user and (user.get_full_name() or user.get_username()),
        "admin_url": user and user.has_perm("wagtailadmin.access_admin") and address("wagtailadmin_home"),
        "login_url": here if path == address("login") else f"{address('login')}?{back}",
        "menu": _items([("/", gettext("Holdings"), ""), *sections, *in_menu], path),
        "footer": _items([*pages, (address("site_guide"), gettext("Site guide"), "")], ""),
    }


def _items(links: list[tuple[str, Any, str]], path: str) -> str:
    return format_html_join("", "<li>{}</li>", ((_link(*link, path),) for link in links))


def _link(url: str, title: Any, language: str, path: str) -> str:
    current = path == url or (url != "/" and path.startswith(url))
    marks = (f' lang="{language}"' if language else "") + (' aria-current="true"' if current else "")
    return format_html(f'<a href="{{}}"{marks}>{{}}</a>', url, title)
