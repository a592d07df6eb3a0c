"""Other readings of a query, each with its count: 「另有 20 筆寫作台一線」.

Every reading is searched for the same audience as the query, so none comes from text that they may not match.
"""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
from django.http import QueryDict
from django.utils.translation import gettext as _

from archive.search import controls
from archive.search.criteria import TEXT_PARAMETERS, read_criteria
from archive.search.finder import Finder
from archive.search.offers import phrasing, rewording
from archive.search.offers.probe import Probe
from archive.search.offers.reading import Kind, Reading
from archive.search.query import QueryError
from archive.search.service import find

MOST_OFFERS = 4
_MOST_TRIED = 8
_LONGEST_QUERY = 80


class Offer(NamedTuple):
    """`label` is what it searches, in words. `params` is the whole search."""

    label: str
    count: int  # type: ignore[assignment]
    params: QueryDict
    kind: Kind

    @property
    def url(self) -> str:
        return controls.Address(self.params).url

    @property
    def stands_in(self) -> bool:
        """Whether its results may be shown in place of none."""
        return self.kind is not Kind.FEWER_WORDS

    @property
    def sentence(self) -> str:
        wording = {
            Kind.SPELLING: _("%(count)s more are written “%(label)s”"),
            Kind.FEWER_WORDS: _("With fewer words, “%(label)s” has %(count)s"),
        }.get(self.kind) or _("Search for “%(label)s” instead: %(count)s")
        return wording % {"count": f"{self.count:,}", "label": self.label}


def offers_for(params: QueryDict, typed: Finder) -> list[Offer]:
    """Best first. Each has hits, and finds something that neither the query nor a better offer is the same as."""
    offers, seen = [], [typed.hits]
    for reading in islice(_readings(params, typed), _MOST_TRIED):
        changed = reading.applied_to(params)
        try:
            finder = find(read_criteria(changed), typed.audience, typed.visit)
        except QueryError:
            continue
        # A filter read out of the words may narrow the hits; other words must add to them.
        adds = reading.filters or finder.index is not typed.index or not typed.matches[finder.hits].all()
        if len(finder.hits) and adds and not any(np.array_equal(finder.hits, hits) for hits in seen):
            seen.append(finder.hits)
            offers.append(Offer(_label(reading, finder), len(finder.hits), changed, reading.kind))
            # Once the phrasing explains why nothing matched, guessing at the words would only add noise.
            if len(offers) == MOST_OFFERS or (reading.kind is Kind.PHRASING and not len(typed.hits)):
                break
    return offers


def _readings(params: QueryDict, typed: Finder) -> Iterator[Reading]:
    if sum(len(query.text) for query in typed.criteria.texts.values()) > _LONGEST_QUERY:
        return
    for name, query in typed.criteria.texts.items():
        rephrased = list(phrasing.readings(name, query, params, typed.visit))
        yield from rephrased
        probe = Probe(typed, typed.audience.zones(TEXT_PARAMETERS[name].zones))
        start = next((one for one in rephrased if one.filters or not len(typed.hits)), Reading(name, query.clauses))
        yield from rewording.readings(start, probe, len(typed.hits))


def _label(reading: Reading, finder: Finder) -> str:
    chosen = controls.chips(controls.Address(reading.applied_to(QueryDict())), finder)
    filters = [f"{chip.name}：{chip.value}" for chip in chosen if chip.value != reading.text]
    return "；".join(filter(None, [reading.text, *dict.fromkeys(filters)]))
