"""A merge reaches every outlet at once, and unmerging takes it back from each."""

import pytest

from archive.models import Segment
from authority.merging import merge, unmerge
from tests.support.factories import make_case, make_tape
from tests.support.names import entry, make_entry

pytestmark = pytest.mark.django_db


def found(client, **query):
    return client.get("/api/v1/records/", query).json()["count"]


def test_search_facets_the_api_and_record_pages_follow_a_merge(client):
    keep = make_entry("林望晴", variants=["林晴川"]).pk
    make_case(member=["林望晴"])
    both = make_case(member=["林望晴", "鄭招月"])
    tape = make_tape(segments=[Segment(("鄭招月",), 0, 60)])
    other = entry("鄭招月").pk

    def outlets():
        pages = [client.get(f"/id/{record.identifier}/", follow=True).text for record in (both, tape)]
        names = client.get("/api/v1/names/").json()["items"]
        return {
            "search": [found(client, q=name) for name in ("林望晴", "林晴川", "鄭招月")],
            "filter": found(client, person=keep),
            "names": {item["id"]: item["record_count"] for item in names},
            "links to the other": [f'"/names/{other}/"' in html for html in pages],
            "links on the case": pages[0].count('href="/names/') - pages[0].count('href="/names/"'),
        }

    apart = outlets()
    assert apart["search"] == [2, 2, 2] and apart["names"] == {keep: 2, other: 2}
    assert (apart["links to the other"], apart["links on the case"]) == ([True, True], 2)
    merge(keep, [other])
    assert outlets() == {
        "search": [3, 3, 3],
        "filter": 3,
        "names": {keep: 3},
        "links to the other": [False, False],
        "links on the case": 1,
    }
    unmerge(other)
    assert outlets() == apart
