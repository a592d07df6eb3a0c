"""Documents that are not records become information pages."""

from html import escape
from itertools import count
from typing import Any

from django.apps import apps
from django.urls import resolve
from django.utils import timezone
from django.utils.text import slugify
from django.utils.translation import gettext as _
from wagtail.models import Page

from archive.catalogue.levels import home_page
from archive.ingest.plone import rich_text
from archive.ingest.plone.cells import text_of
from archive.ingest.plone.journal import Journal, fingerprint
from archive.ingest.plone.mapping import LEVEL, PAGE
from archive.ingest.plone.placing import Layout, Placed
from archive.ingest.plone.site import Item
from archive.models import LegacyItem


def migrate_pages(layout: Layout, journal: Journal | None) -> None:
    """Without a journal it is a dry run."""
    model = apps.get_model("home.InformationPage")
    for placed in _with_content(layout):
        item = placed.item
        content, live = _content(item, layout), _may_be_live(item, layout)
        mark = fingerprint(content, live)
        earlier = LegacyItem.objects.filter(uid=item.uid).first()
        page = model.objects.filter(pk=earlier.page_id).first() if earlier else None
        if earlier and earlier.fingerprint == mark:
            continue
        if earlier and (page is None or page.latest_revision.user_id):
            layout.report.leave(
                item.path, "", _("It has changed in Plone, but its page was edited here too and is left alone.")
            )
            continue
        layout.report.counts["pages"] += 1
        if journal:
            with journal.writing():
                page = page or _add_page(model(live=False, title=content["title"]), placed, layout)
                _save(page, content, live=live)
                LegacyItem.objects.update_or_create({"page_id": page.pk, "fingerprint": mark}, uid=item.uid)


def _with_content(layout: Layout) -> list[Placed]:
    """A folder outside the fonds that leads to no page, such as one of images, would be an empty page."""
    wanted, kept = set(), []
    for placed in reversed(layout.of(PAGE)):
        fields = layout.site.fields(placed.item)
        is_folder = layout.mapping.types[placed.item.type].target == LEVEL
        if not is_folder or placed.item.uid in wanted or fields.get("description") or fields.get("text"):
            kept.append(placed)
            wanted.update([above.item.uid] if (above := layout.nearest_above(placed.item, PAGE)) else [])
    return kept[::-1]


def _content(item: Item, layout: Layout) -> dict[str, Any]:
    site, fields = layout.site, layout.site.fields(item)

    def address(link: str) -> str | None:
        target = site.linked(link, item) if site.is_internal(link) else None
        return f"/resolveuid/{target.uid}" if target else None

    source = "".join(filter(None, map(rich_text.html_of, fields.values())))
    if "<img" in source.lower() or item.blobs or fields.get("blocks"):
        layout.report.warn(
            item.path, "", _("An information page takes only rich text, so its images and blocks are left out.")
        )
    lead = escape(text_of(fields.get("description"), layout))
    return {
        "title": " ".join(text_of(fields.get("title"), layout).split())[:255] or item.id[:255],
        "body": rich_text.safe_html(f"<p>{lead}</p>{source}", address),
        "show_in_menus": not fields.get("exclude_from_nav"),
    }


def _may_be_live(item: Item, layout: Layout) -> bool:
    visibility = item.visibility
    to_come = any(
        day and day >= timezone.localdate()
        for day in (visibility.closes, None if visibility.is_public else visibility.opens)
    )
    if to_come and not visibility.hidden:
        layout.report.warn(item.path, "", _("Information pages have no opening or closing date, so it stays a draft."))
    return visibility.is_public and not to_come


def _add_page(page: Any, placed: Placed, layout: Layout) -> Any:
    above = layout.nearest_above(placed.item, PAGE)
    known = LegacyItem.objects.filter(uid=above.item.uid).first() if above else None
    parent = known.page if known else home_page()
    slug = slugify(placed.item.id, allow_unicode=True)[:200] or "page"
    # At the top, an address may be the site's own or look like a fonds code.
    if not known and resolve(f"/{slug}/").url_name != "wagtail_serve":
        slug = f"page-{slug}"
    slugs = (slug if number == 1 else f"{slug}-{number}" for number in count(1))
    page.slug = next(slug for slug in slugs if Page._slug_is_available(slug, parent))
    return parent.add_child(instance=page)


def _save(page: Any, content: dict[str, Any], *, live: bool) -> None:
    if page.live and not live:
        page.unpublish()
    for name, value in content.items():
        setattr(page, name, value)
    revision = page.save_revision()
    if live:
        revision.publish()
