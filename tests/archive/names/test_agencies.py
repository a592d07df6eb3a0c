"""Agencies' categories, and their likely duplicates."""

import pytest

from archive.catalogue.tree import tree
from archive.editing.entry.roster import agencies_by_category
from archive.names.suggesting import suggest_merges
from authority.models import Entry
from tests.support.factories import make_level
from tests.support.reviewing import signed_in

pytestmark = pytest.mark.django_db
BULK = "/admin/bulk/authority/entry/set_category/"


def agencies(*names):
    return [Entry.objects.create(kind="agency", name=name, council="001") for name in names]


def test_agencies_get_their_category_in_bulk():
    office, *_schools = agencies("雲朵水利局", "雲朵國民小學", "晨曦國民小學")
    person, maintainer = Entry.objects.create(name="王國民"), signed_in("權威檔維護人員")
    signed_in("建檔人員").post(f"{BULK}?id=all", {"new_category": "不該有"})
    assert "兩者擇一" in maintainer.post(f"{BULK}?id=all", {}).text
    maintainer.post(f"{BULK}?id=all&q=國民", {"new_category": "學校"})
    assert "國民小學" not in maintainer.get("/admin/names/?show=uncategorised").text
    maintainer.post(f"{BULK}?id={office.pk}&id={person.pk}", {"new_category": "廳處"})
    level = make_level()
    groups = agencies_by_category(tree().place(level.pk))
    assert {group["title"]: len(group["items"]) for group in groups} == {"學校": 2, "廳處": 1}
    assert Entry.objects.get(pk=person.pk).category is None


@pytest.mark.parametrize(
    ("one", "another", "reasons"),
    [
        ("雲朵省政府建設廳水利局", "水利局", ["parent"]),
        ("雲朵省政府建設廳水利局", "雲朵省水利局", ["parent"]),
        ("行政院農業委員會", "農業委員會", ["parent"]),
        ("雲朵交通局（代理）", "雲朵交通局", ["bracket"]),
        ("雲朵交通局(代理人)", "雲朵交通局（臨時）", ["bracket"]),
        ("雲朵省政府建設廳", "雲朵省政府建設廳水利局", None),
        ("建設廳人事處", "教育廳人事處", None),
    ],
)
def test_a_parent_body_or_a_bracket_suggests_a_duplicate(one, another, reasons):
    agencies(one, another)
    assert [likely.reasons for likely in suggest_merges()] == ([reasons] if reasons else [])
