"""Links in rich text, which must say nothing of a page that is not public: even its address holds an identifier."""

from typing import Any

from django.utils.html import escape
from django.utils.safestring import mark_safe
from wagtail.models import Page
from wagtail.rich_text import features
from wagtail.rich_text.rewriters import LinkRewriter

from archive import access
from archive.catalogue.addresses import card_url
from archive.catalogue.tree import tree
from home.navigation import navigation


def public_text(source: str) -> str:
    """Stored rich text as HTML. A link to a hidden page keeps its words and loses its target."""
    rules = {name: handler.expand_db_attributes_many for name, handler in features.get_link_types().items()}
    return mark_safe(LinkRewriter(bulk_rules=rules | {"page": _page_links})(source))


def _page_links(links: list[dict[str, Any]]) -> list[str]:
    ids = [int(link["id"]) if str(link.get("id")).isdecimal() else 0 for link in links]
    levels = tree()
    urls = {pk: entry.url for pk, entry in navigation().by_id.items()}
    nodes = [levels.nodes[pk] for pk in ids if pk in levels.nodes]
    urls |= {node.id: node.url for node in nodes if access.level_is_public(node, levels)}
    slugs = dict(Page.objects.filter(pk__in=ids).values_list("pk", "slug"))
    for card in access.public_cards(levels).filter(pk__in=ids):
        urls[card.pk] = card_url(card.identifier, levels.nodes[card.level_id], slugs[card.pk])
    return [f'<a href="{escape(urls[pk])}">' if pk in urls else "<a>" for pk in ids]
