"""Searches as the public does."""

from urllib.parse import unquote_plus

from django.http import QueryDict
from django.utils.http import urlencode

from archive import access
from archive.access.visit import Visit
from archive.search.controls import Address
from archive.search.criteria import read_criteria
from archive.search.facets import LABELS, facets_of
from archive.search.offers import offers_for
from archive.search.ordering import Ordering
from archive.search.service import find_public


def finder_for(q="", **params):
    """A trailing underscore lets `class_` and `from_` be keywords."""
    params = {name.rstrip("_"): value for name, value in {"q": q, **params}.items()}
    return find_public(read_criteria(QueryDict(urlencode(params, doseq=True))), Visit(None))


def ranked(q="", **params):
    return [card.pk for card in Ordering(finder_for(q, **params), access.public_cards())[:]]


def found(q="", **params):
    finder = finder_for(q, **params)
    ids = finder.index["record_id"][finder.hits].tolist()
    assert len(ids) == len(set(ids))
    return set(ids)


def facets(q="", **params):
    listed = facets_of(finder_for(q, **params), dict.fromkeys(LABELS, 100))
    return {facet.name: {value.label: value.count for value in facet.values} for facet in listed}


def pks(*records):
    return {record.pk for record in records}


def entry_of(record, index=0):
    return record.parts.names[index].entry_id


def offers(q="", **params):
    """Each offer's parameters, readably."""
    found = offers_for(QueryDict(urlencode({"q": q, **params})), finder_for(q, **params))
    return [unquote_plus(Address(offer.params).query) for offer in found]
