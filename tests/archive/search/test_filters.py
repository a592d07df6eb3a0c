import datetime

import pytest
from django.http import QueryDict
from wagtail.models import PageViewRestriction

from archive import access
from archive.models import Card, Level
from archive.search.facets import LABELS, facets_of
from archive.search.ordering import Ordering
from archive.search.service import matching_cards
from authority.merging import merge
from codetables.models import Classification, Scheme
from tests.support.factories import make_case, make_file_item, make_fonds, make_level, make_tape, make_user
from tests.support.reviewing import edit, stored
from tests.support.searching import entry_of, facets, finder_for, found, pks, ranked

pytestmark = pytest.mark.django_db
DAY = datetime.timedelta(days=1)


def make_class(name, parent=None):
    return Classification.objects.create(scheme=Scheme.objects.first(), parent=parent, name=name, code="9")


@pytest.fixture
def catalogue():
    top = make_class("水利")
    under = make_class("堤防", top)
    return [
        make_case("003/10/01OA", date_start="1973-04-00", member=["林雲朵", "陳晨曦"], classification_id=under.pk),
        make_case("003/09/01EA", date_start="1973-00-00", member=["林雲朵"], tags=["橋", "路"], case_type="gazette"),
        make_case("003/09/03OA/02", date_start="1980-12-30", date_end="1981-01-02", agency=["雲朵市政府"], tags=["路"]),
        make_case("003/09/03OA", classification_id=top.pk, petitioners="王請願", identifier="Z-1"),
        make_tape("003/09/03OA/01", "D4", recorded_on=["1990-05-06"], official=["農林廳廳長孫晚霞"]),
        make_file_item("901", identifier="A-1"),
    ]


def test_every_facet_count_is_what_choosing_it_gives(catalogue):
    for start in ({}, {"q": "雲朵"}, {"class": catalogue[3].classification_id}, {"tag": "路"}):
        for facet in facets_of(finder_for(**start), dict.fromkeys(LABELS, 100)):
            assert facet.values or start, facet.name
            for value in facet.values:
                chosen = [value.value, start["tag"]] if facet.name == "tag" and "tag" in start else value.value
                assert len(found(**start | {facet.parameter: chosen})) == value.count, value
    assert facets()["person"] == {"林雲朵": 2, "陳晨曦": 1, "孫晚霞": 1}
    assert facets()["agency"] == {"雲朵市政府": 1, "農林廳": 1}
    assert facets()["class"] == {"9 水利": 2}
    assert facets(class_=catalogue[3].classification_id)["class"] == {"9 堤防": 1}


def test_filters_by_place_type_and_partial_dates(catalogue):
    april, sometime, new_year, undated, tape, item = catalogue
    assert (
        found(level=make_level("003/09/03OA").pk) == found(term="第九屆", session="3") == pks(new_year, undated, tape)
    )
    assert found(fonds="901") == pks(item)
    assert found(sitting="1") == found(interpellation="d4") == pks(tape)
    assert found(type=["tape", "file"]) == pks(tape, item)
    assert found(person=[entry_of(april), entry_of(april, 1)]) == pks(april)
    assert found(from_="1973-04-15", to="62/04/16") == found(year="1973") == pks(april, sometime)
    assert found(from_="1973-05", to="1973") == pks(sometime)
    assert found(from_="1981", to="1981") == pks(new_year)
    assert found(to="2000") == pks(april, sometime, new_year, tape)
    for name in ("level", "class", "person", "tag"):
        assert not found(**{name: 999_999})


def test_each_order_by_page_and_by_cursor(catalogue):
    april, sometime, new_year, undated, tape, item = ids = [record.pk for record in catalogue]
    for order, expected in {
        "date": [sometime, april, new_year, tape, undated, item],
        "-date": [tape, new_year, april, sometime, undated, item],
        "meeting": [undated, tape, new_year, sometime, april, item],
        "identifier": [sometime, new_year, april, tape, item, undated],
        "relevance": ids,
    }.items():
        assert ranked(sort=order) == expected, order
        ordering = Ordering(finder_for(sort=order), access.public_cards())
        for start in range(6):
            (card,) = ordering[start : start + 1]
            assert card.pk == expected[start]
            assert [later.pk for later in ordering.after(ordering.cursor_of(card), 2)] == expected[start + 1 :][:2]


def test_matching_cards_leaves_visibility_to_the_caller():
    public, draft = make_case(summary="水庫"), make_case(summary="水庫", live=False)
    edit(public, make_user(), summary="隧道")

    def matching(query, cards, **options):
        return set(matching_cards(QueryDict(query), cards, **options).values_list("pk", flat=True))

    assert matching("q=水庫", Card.objects.all()) == pks(public, draft)
    assert matching("q=水庫", access.public_cards()) == matching("", access.public_cards()) == pks(public)
    assert matching("q=隧道", Card.objects.all()) == set()
    assert matching("q=隧道", Card.objects.all(), staff=True) == pks(public)


def test_hidden_records_change_nothing_that_the_public_gets(client):
    shown = make_case(summary="水庫案里長", member=["林雲朵"], date_start="1990-01-01", tags=["水"])
    make_case(summary="第二水庫", date_start="1991-01-01")
    secret_class = make_class("機密類")
    closed = [make_level(address) for address in ("003/10/01OA", "003/11/01OA", "003/12", "902/01")]
    addresses = [
        *(
            f"{base}?{query}"
            for base in ("/search/", "/api/v1/records/")
            for query in ("", "q=水庫", "q=林雲朵", "q=林隱名")
        ),
        *("/search/?q=-第二", '/search/?q="里长"', "/search/?q=H-1", "/search/?q=機密", "/search/?tag=機密"),
        *(f"/search/?level={level.pk}" for level in closed),
        f"/search/?class={secret_class.pk}&fonds=902",
        *(f"/search/?person={entry_of(shown) + step}" for step in (1, 2)),
        *(f"/api/v1/names/{entry_of(shown) + step}/" for step in (0, 1, 2)),
        *("/classes/", "/search/advanced/", "/api/v1/names/", "/api/v1/names/?q=隱名", "/api/v1/records/H-1/"),
    ]

    def everything():
        return {address: client.get(address).content.decode() for address in addresses}

    before = everything()
    hidden = {
        "summary": "機密水庫里长",
        "member": ["林雲朵", "林隱名", "陳隱名"],
        "tags": ["水", "機密"],
        "date_start": "1950-01-01",
        "classification_id": secret_class.pk,
    }
    draft = make_case(**hidden, live=False, identifier="H-1")
    make_case(**hidden, secrecy="secret")
    make_case(**hidden, opens_on=access.today() + DAY)
    make_case(**hidden, closes_on=access.today() - DAY)
    stored(make_case(**hidden)).unpublish()
    PageViewRestriction.objects.create(page=make_case(**hidden), restriction_type="login")
    for address in ("003/10/01OA", "003/11/01OA", "003/12", "902/01"):
        make_case(address, **hidden)
    stored(make_level("003/10")).unpublish()
    PageViewRestriction.objects.create(page=make_level("003/11"), restriction_type="login")
    term = Level.objects.get(pk=closed[2].pk).specific
    term.opens_on = access.today() + DAY
    term.save_revision().publish()
    stored(make_fonds("902")).unpublish()
    edit(shown, make_user(), summary="機密修改")
    merge(entry_of(shown), [entry_of(draft, 1)])

    assert entry_of(draft, 1) == entry_of(shown) + 1
    after = everything()
    assert [address for address in addresses if after[address] != before[address]] == []


def test_remembered_counts_follow_embargoes_and_closed_levels(monkeypatch):
    make_case(tags=["水"])
    make_case("003/10", tags=["水"], opens_on=access.today() + DAY)
    assert facets()["tag"] == {"水": 1}
    tomorrow = access.today() + DAY
    monkeypatch.setattr(access, "today", lambda: tomorrow)
    assert facets()["tag"] == {"水": 2}
    stored(make_level("003/09")).unpublish()
    assert facets()["tag"] == {"水": 1}
