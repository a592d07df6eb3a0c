"""The links that change a search: facets, chosen filters, the chart by year and the sort orders."""

from collections.abc import Iterator
from typing import Any, NamedTuple
from urllib.parse import urlencode

from django.http import QueryDict
from django.utils.translation import gettext as _

from archive.access import level_is_public
from archive.access.availability import MEDIA
from archive.access.public_names import public_entries
from archive.catalogue.addresses import address
from archive.models import Kind
from archive.search.counting import count_column
from archive.search.criteria import FILTER_LABELS, LEVEL_CODES, SORTS, TEXT_PARAMETERS, values_of
from archive.search.facets import Facet, rolled_up
from archive.search.finder import Finder
from archive.search.roles import ROLES
from codetables.models import Table
from codetables.notation.dates import PartialDate
from codetables.notation.meetings import session_name, sitting_name, term_name

PAGE_SIZE = 20
SHOWN_AT_FIRST = 6
BAR_HEIGHT = 60
_MOST_YEARS_WITH_GAPS = 120
_CODE_NAMES = {"term": term_name, "session": session_name, "sitting": sitting_name}
# Choosing a second person narrows the search further; choosing another year replaces the first.
_ADDING = ("person", "agency", "tag")


class Link(NamedTuple):
    label: Any
    url: str
    count: int = 0  # type: ignore[assignment]
    current: bool = False


class Chip(NamedTuple):
    name: Any
    value: str
    url_without: str


class Bar(NamedTuple):
    link: Link
    roc: str
    height: int


class Address:
    """The parameters that define a search. Any change starts again at the first page."""

    def __init__(self, params: QueryDict) -> None:
        self.pairs = [(name, text) for name in TEXT_PARAMETERS for text in _last(params, name)]
        self.pairs += [(name, value) for name in FILTER_LABELS for value in values_of(params, name)]
        self.pairs += [("sort", order) for order in _last(params, "sort") if order in SORTS]
        self._encoded = {pair: urlencode([pair]) for pair in self.pairs}

    @property
    def query(self) -> str:
        return "&".join(self._encoded.values())

    @property
    def url(self) -> str:
        return self._url(self.pairs)

    def choosing(self, name: str, value: str) -> str:
        kept = [pair for pair in self.pairs if pair[0] != name or (name in _ADDING and pair[1] != value)]
        return self._url([*kept, (name, value)])

    def replacing(self, names: tuple[str, ...], *added: tuple[str, str]) -> str:
        return self._url([*(pair for pair in self.pairs if pair[0] not in names), *added])

    def without(self, *unwanted: tuple[str, str]) -> str:
        return self._url([pair for pair in self.pairs if pair not in unwanted])

    def _url(self, pairs: list[tuple[str, str]]) -> str:
        query = "&".join(self._encoded.get(pair) or urlencode([pair]) for pair in pairs)
        return f"{address('search')}?{query}".removesuffix("?")


def _last(params: QueryDict, name: str) -> list[str]:
    text = (params.get(name) or "").replace("\0", "").strip()
    return [text] if text else []


def facet_panels(facets: list[Facet], here: Address, finder: Finder, whole: str) -> Iterator[dict[str, Any]]:
    """`whole` names the facet that the searcher asked to see in full."""
    nodes = finder.visit.levels.nodes
    settled = {("level", str(above.id)) for pk in finder.criteria.levels if pk in nodes for above in nodes[pk].lineage}
    chosen = {*here.pairs, *settled}
    for facet in facets:
        offered = [value for value in facet.values if (facet.parameter, value.value) not in chosen]
        role = f"&role={facet.name}" if facet.name in ROLES else ""
        links = [Link(one.label, here.choosing(facet.parameter, one.value) + role, one.count) for one in offered]
        if links and facet.name != "year":
            cut = len(links) if facet.name == whole or len(links) <= SHOWN_AT_FIRST + 1 else SHOWN_AT_FIRST
            has_more = facet.total > len(facet.values) and facet.name != whole
            all_url = f"{here.choosing('all', facet.name)}#facet-{facet.name}" if has_more else ""
            yield {"facet": facet, "first": links[:cut], "rest": links[cut:], "all_url": all_url}


def year_bars(facet: Facet, here: Address) -> list[Bar]:
    counts = {int(value.value): value.count for value in facet.values}
    if len(counts) < 2:
        return []
    span, tallest = range(min(counts), max(counts) + 1), max(counts.values())
    bars = []
    for year in span if len(span) <= _MOST_YEARS_WITH_GAPS else counts:
        count = counts.get(year, 0)
        link = Link(str(year), here.choosing("year", str(year)) if count else "", count)
        bars.append(Bar(link, PartialDate(year).roc, max(2, round(BAR_HEIGHT * count / tallest)) if count else 0))
    return bars


def sort_links(here: Address, finder: Finder) -> list[Link]:
    criteria = finder.criteria
    orders = [order for order in SORTS if order != "relevance" or criteria.texts]
    return [Link(SORTS[order], here.choosing("sort", order), current=order == criteria.sort) for order in orders]


def chips(here: Address, finder: Finder) -> list[Chip]:
    """Whatever is hidden gets the same words as whatever does not exist."""
    found = []
    entries = public_entries(finder.criteria.entries) if finder.criteria.entries else {}
    for name, value in here.pairs:
        if name in FILTER_LABELS:
            entry = entries.get(int(value)) if name in ("person", "agency") else None
            words = entry.name if entry else _in_words(name, value, finder) or _("(not found)")
            found.append(Chip(FILTER_LABELS[name], words, here.without((name, value))))
        elif name in TEXT_PARAMETERS and name != "q":
            found.append(Chip(TEXT_PARAMETERS[name].label, value, here.without((name, value))))
    return found


def _in_words(name: str, value: str, finder: Finder) -> str:
    levels, book = finder.visit.levels, finder.visit.book
    if name in ("level", "fonds"):
        node = levels.nodes.get(int(value)) if name == "level" else levels.fonds(LEVEL_CODES[name](value))
        return " ".join(level.title for level in node.lineage) if node and level_is_public(node, levels) else ""
    if name == "class":
        in_use = rolled_up(count_column(finder.index, "classification_id", finder.visible.nonzero()[0]), book)
        return " / ".join(map(str, book.class_path(int(value)))) if int(value) in in_use else ""
    if name == "type":
        return str(Kind(value).label)
    if name in ("role", "available"):
        return str((ROLES | MEDIA)[value])
    if name == "machine_read":
        return _("Left out")
    if name == "dated":
        return _("Undated")
    if name == "interpellation":
        return book.name_of(Table.INTERPELLATION, value)
    if name in _CODE_NAMES:
        return _CODE_NAMES[name](LEVEL_CODES[name](value))
    return "" if name in ("person", "agency") else value
