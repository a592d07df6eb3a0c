"""What offers add to a search, and similar records to a record's page."""

import statistics
from unittest.mock import patch

from django.test import Client

from archive import access
from tests.benchmarks.bench_search import WORDS, ms
from tests.benchmarks.harness import catalogue, median_seconds, sized

# Each finds nothing as typed. Without offers the visitor has to search again, for the second.
MISTAKEN = {
    "永康區道路": "永康區 道路",
    "淹水、永康": "淹水 永康",
    "淹水 or 積水": "淹水 OR 積水",
    "登格熱": "登革熱",
    "停車廠": "停車場",
    "蔡育暉": "蔡育輝",
    "臺十七線": "台17線",
}


def measure(figures):
    client = Client(headers={"host": "localhost"})

    def timed(address, **params):
        assert client.get(address, params).status_code == 200
        return median_seconds(lambda: client.get(address, params), 5)

    def without_offers(word):
        with patch("archive.search.views.offers_for", return_value=[]):
            return timed("/search/", q=word)

    with catalogue(sized(500_000)):
        ratios = {word: timed("/search/", q=word) / without_offers(word) for word in WORDS}
        worst = max(ratios, key=ratios.get)
        figures.at_most("Median search with its offers, against without", statistics.median(ratios.values()), 2)
        figures.at_most(f"The most that offers add, for {worst}", ratios[worst], 2)
        rescued = {typed: (timed("/search/", q=typed), without_offers(meant)) for typed, meant in MISTAKEN.items()}
        ratios = {typed: spent / plain for typed, (spent, plain) in rescued.items()}
        detail = ", ".join(f"{typed} {ms(spent)} against {ms(plain)}" for typed, (spent, plain) in rescued.items())
        figures.at_most("Median mistaken search, against the one meant", statistics.median(ratios.values()), 2, detail)

        cards = access.public_cards().order_by("pk").values_list("identifier", flat=True)
        identifiers = [cards[place] for place in range(0, sized(500_000), sized(500_000) // 10)]
        # The page holds only a link to the list, which the browser fetches afterwards.
        with patch("archive.search.research_views.similar_records", side_effect=AssertionError):
            page = statistics.median(timed(f"/id/{identifier}/") for identifier in identifiers)
        listed = statistics.median(timed(f"/similar/{identifier}/") for identifier in identifiers)
        figures.note("Median record page, and its similar records afterwards", f"{ms(page)} and {ms(listed)}")
        figures.note("Trends of five words", ms(timed("/trends/", word=WORDS[2:7])))
        figures.note("綴詞 of 道路", ms(timed("/search/affixes/", q="道路")))
        figures.note("Typing suggestions for 林", ms(timed("/search/suggestions/", q="林")))
        figures.note("Every record, filtered to those with scans", ms(timed("/search/", available="scans")))
