"""How many records have each of a few words, year by year."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from django.http import QueryDict
from django.utils.translation import gettext as _

from archive.access.visit import Visit
from archive.search.controls import Address
from archive.search.counting import count_column
from archive.search.criteria import Criteria, read_criteria, values_of
from archive.search.query import QueryError, parse
from archive.search.service import find_public
from codetables.notation.dates import PartialDate

MOST_WORDS = 5
_MOST_YEAR_LABELS, _MOST_YEARS_WITH_GAPS = 6, 120


class Cell(NamedTuple):
    """`share` is a percentage of all that year's records, and `url` the search that lists them."""

    count: int  # type: ignore[assignment]
    share: float
    url: str


class Year(NamedTuple):
    """Year 0 holds the undated records."""

    year: int
    total: int
    cells: list[Cell]


@dataclass
class Trends:
    words: list[str]
    years: list[Year]

    def table(self) -> Iterator[list[str]]:
        """The figures for a spreadsheet."""
        columns = (_("Records with %(word)s"), _("Percentage with %(word)s"))
        named = [column % {"word": word} for word in self.words for column in columns]
        yield [_("Year"), _("Year of the Republic"), _("All records"), *named]
        for year, total, cells in self.years:
            dated = [str(year), PartialDate(year).roc] if year else [_("Undated"), ""]
            yield [*dated, str(total), *(text for cell in cells for text in (str(cell.count), f"{cell.share:.2f}"))]


def read_trends(params: QueryDict, visit: Visit) -> Trends:
    """Each `word` is a query. The search page's filters say which records count as all. It raises QueryError."""
    words = [word for word in values_of(params, "word") if parse(word)]
    if len(words) > MOST_WORDS:
        raise QueryError(_("At most five words can be compared."))
    here, within = Address(params), read_criteria(params)
    within = replace(within, texts={name: query for name, query in within.texts.items() if name != "q"})

    def by_year(criteria: Criteria) -> dict[int, int]:
        finder = find_public(criteria, visit)
        return count_column(finder.index, "year", finder.hits).as_dict()

    counts = {word: by_year(replace(within, texts=within.texts | {"q": parse(word)})) for word in words}
    # `role` narrows the names among the words too, so a word's records are always among all.
    totals = by_year(within) if words else {}

    def cell(word: str, year: int) -> Cell:
        count, dated = counts[word].get(year, 0), ("year", str(year)) if year else ("dated", "no")
        return Cell(count, 100 * count / totals[year], here.replacing(("q", "year"), ("q", word), dated))

    years = sorted(totals, key=lambda year: (not year, year))
    return Trends(words, [Year(year, totals[year], [cell(word, year) for word in words]) for year in years])


class Chart(NamedTuple):
    """Places are percentages of the plot, as text that no locale will reformat. A line is its points in order."""

    lines: list[list[tuple[str, str]]]
    year_labels: list[tuple[str, str]]
    value_labels: list[tuple[str, str]]


def chart_of(trends: Trends, *, as_share: bool) -> Chart | None:
    """A year without any record has no point: the archive says nothing of it."""
    rows = [row for row in trends.years if row.year]
    if not rows:
        return None
    values = [[cell.share if as_share else cell.count for cell in row.cells] for row in rows]
    step = _round_step(max(map(max, values)) or 1, least=0.01 if as_share else 1)
    steps = max(math.ceil(max(map(max, values)) / step), 1)
    span = range(rows[0].year, rows[-1].year + 1)
    years = list(span) if len(span) <= _MOST_YEARS_WITH_GAPS else [row.year for row in rows]
    across = {year: f"{100 * (at + 0.5) / len(years):.2f}" for at, year in enumerate(years)}

    def down(value: float) -> str:
        return f"{100 - 100 * value / (step * steps):.2f}"

    every = math.ceil(len(years) / _MOST_YEAR_LABELS)
    return Chart(
        [
            [(across[row.year], down(value)) for row, value in zip(rows, line, strict=True)]
            for line in zip(*values, strict=True)
        ],
        [(across[year], str(year)) for year in years[every // 2 :: every]],
        [(down(step * n), f"{step * n:,g}{'%' * as_share}") for n in range(steps + 1)],
    )


def _round_step(highest: float, least: float) -> float:
    """1, 2 or 5 times a power of ten, of which about four reach the highest value."""
    power = 10 ** math.floor(math.log10(highest / 4))
    return max(least, next(power * factor for factor in (1, 2, 5, 10) if power * factor * 4 >= highest))
