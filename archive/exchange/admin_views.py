"""The Union Catalog in the admin: a record's preview, and a level's report and files."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.db.models import Q, QuerySet
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe
from lxml import etree

from archive import access
from archive.access.public_counts import holdings_of
from archive.access.visit import Visit
from archive.catalogue.loading import load_records
from archive.catalogue.tree import Node
from archive.exchange import ead, union_catalog
from archive.exchange.citations import citation
from archive.exchange.description import describe, describe_cards
from archive.exchange.dublin_core import dublin_core, shortcomings
from archive.exchange.exporting import Export
from archive.exchange.views import download
from archive.exchange.zipping import zip_stream
from archive.models import Card, Case, FileItem, Tape

REPORT_PAGE = 100


@require_safe
def preview(request: HttpRequest, pk: int) -> HttpResponse:
    visit, card = Visit.of(request), get_object_or_404(Card, pk=pk)
    if not visit.viewer.is_staff(card.fonds_id):
        raise PermissionDenied
    record = load_records([card])[0]
    pending = card.has_pending_edit and "pending" in request.GET
    if pending:
        record = record.get_latest_revision_as_object()
        record.loaded_parts = record.parts
    item = describe([record], visit)[0]
    elements, icon = dublin_core(item), union_catalog.icon_links([item]).get(pk)
    envelope = etree.fromstring(union_catalog.envelope(item, elements, icon))
    context = {
        "card": card,
        "pending": pending,
        "title": elements.get("title", ""),
        "rows": union_catalog.display_rows(elements),
        "icon": icon,
        "link": record.identifier and item.link,
        "citation": record.identifier and citation(item),
        "shortcomings": shortcomings(item, elements),
        "hidden": access.reasons_hidden(card, visit.levels),
        "xml": etree.tostring(envelope, encoding="unicode", pretty_print=True),
    }
    frame = _frame(item.place.path, _("Union Catalog preview"), record.identifier or "")
    return render(request, "archive/exchange/preview.html", context | frame)


@require_safe
def level_report(request: HttpRequest, pk: int) -> HttpResponse:
    visit, node = Visit.of(request), _staff_level(request, pk)
    page = Paginator(_incomplete_cards(node), REPORT_PAGE).get_page(request.GET.get("p"))
    items = describe_cards(page.object_list, visit)
    context = {
        "node": node,
        "is_public": access.level_is_public(node, visit.levels),
        "total": holdings_of([node], visit.levels)[pk].total,
        "page": page,
        "rows": [(item, shortcomings(item, dublin_core(item))) for item in items],
        "finding_aid": len(node.lineage) <= 2 and reverse("finding_aid", args=[n.code for n in node.lineage]),
    }
    frame = _frame(node.lineage, _("Union Catalog export"), "".join(level.title for level in node.lineage))
    return render(request, "archive/exchange/level_report.html", context | frame)


@require_safe
def level_zip(request: HttpRequest, pk: int, format_name: str) -> HttpResponseBase:
    node = _staff_level(request, pk)
    name = ead.file_name(node).replace(".xml", f"-{format_name}.zip")
    return download(zip_stream(Export(format_name, node)), name, "application/zip")


def _staff_level(request: HttpRequest, pk: int) -> Node:
    visit = Visit.of(request)
    if (node := visit.levels.nodes.get(pk)) is None:
        raise Http404
    if not visit.viewer.is_staff(node.lineage[0].id):
        raise PermissionDenied
    return node


def _incomplete_cards(node: Node) -> QuerySet[Card]:
    """The empty fields that dublin_core.shortcomings would find, without mapping every record to learn of them."""
    gaps = {FileItem: Q(page_count=None) | Q(summary=""), Tape: Q(length=None), Case: Q(summary="")}
    lacking = Q()
    for model, gap in gaps.items():
        lacking |= Q(pk__in=model.objects.filter(gap).order_by().values("pk"))
    return access.public_cards().filter(access.under(node), lacking).order_by("position")


def _frame(path: list[Node], title: str, subtitle: str) -> dict[str, Any]:
    crumbs = [{"url": reverse("wagtailadmin_explore", args=[node.id]), "label": node.title} for node in path]
    return {
        "page_title": title,
        "page_subtitle": subtitle,
        "header_title": f"{title}: {subtitle}",
        "header_icon": "globe",
        "breadcrumbs_items": [*crumbs, {"url": "", "label": title}],
    }
