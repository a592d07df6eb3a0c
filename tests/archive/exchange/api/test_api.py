import pytest
from jsonschema import Draft202012Validator

from archive.catalogue import deleting, identifiers
from archive.models import Related, Segment
from archive.search.criteria import FILTER_LABELS, TEXT_PARAMETERS
from authority.merging import merge
from authority.models import Entry, TermServed
from tests.support.factories import make_case, make_file_item, make_tape, make_user
from tests.support.pages import queries_for
from tests.support.searching import entry_of

pytestmark = pytest.mark.django_db
RECORDS, NAMES = "/api/v1/records/", "/api/v1/names/"


def test_a_search_has_the_envelope_and_the_whole_title(client, settings):
    record = make_case(summary="臺南" + "長" * 400, member=["林雲朵"], date_start="1973-04-00")
    make_case()
    response = client.get(RECORDS, {"q": "台南"})
    body = response.json()
    (item,) = body["items"]
    assert (body["count"], body["next"]) == (1, None)
    assert (item["identifier"], item["type"], item["title"]) == (record.identifier, "proceedings", record.summary)
    assert (item["url"], item["dates"]) == (f"{settings.SITE_URL}/id/{record.identifier}/", ["1973-04"])
    assert body["facets"]["person"] == [
        {"parameter": "person", "value": str(entry_of(record)), "label": "林雲朵", "count": 1}
    ]
    assert response["Access-Control-Allow-Origin"] == "*"
    assert client.post(RECORDS).status_code == 405


@pytest.mark.parametrize("order", ["relevance", "date", "-date", "meeting", "identifier"])
def test_a_cursor_neither_repeats_nor_skips_while_records_come_and_go(client, order):
    records = {record.identifier: record for record in (make_case(summary="水庫" + "案" * n) for n in range(7))}
    body = client.get(RECORDS, {"q": "水庫", "limit": 2, "sort": order}).json()
    seen = [item["identifier"] for item in body["items"]]
    deleting.delete_records([records[identifier].pk for identifier in seen])
    make_case("001/01", summary="水庫水庫", date_start="1946-05-01")
    while body["next"]:
        body = client.get(body["next"]).json()
        seen += [item["identifier"] for item in body["items"]]
    assert sorted(seen) == sorted(records)


def test_bad_paging_is_refused_with_the_reason(client):
    make_case(), make_case()
    by_date = client.get(RECORDS, {"limit": 1, "sort": "date"}).json()["next"]
    for address, word in ((by_date.replace("date", "meeting"), "cursor"), (f"{RECORDS}?limit=many", "limit")):
        response = client.get(address)
        assert response.status_code == 400 and word in response.json()["detail"]
    assert len(client.get(RECORDS, {"limit": 10**9}).json()["items"]) == 2
    assert client.get(RECORDS, {"limit": 0}).json()["count"] == 2


def test_a_record_has_public_fields_and_relations_only_even_for_staff(client):
    user = make_user("審核人員", username="cataloguer-name")
    case, draft = make_case(), make_tape(live=False)
    segments = [Segment(("林雲朵",), 5, 60, "1990-05-00", "水庫", continues_on=draft.identifier)]
    tape = make_tape(segments=segments, relations=[Related(case.identifier), draft.identifier, "X-9"], user=user)
    client.force_login(user)
    response = client.get(f"{RECORDS}{tape.identifier}/")
    body = response.json()
    assert [(other["identifier"], bool(other["url"])) for other in body["relations"]] == [
        (case.identifier, True),
        ("X-9", False),
    ]
    (segment,) = body["segments"]
    assert (segment["start"], segment["date"], segment["members"][0]["id"]) == (5, "1990-05", entry_of(tape))
    assert "interpellation" in body["fields"] and not {"secrecy", "opens_on", "cataloguer"} & set(body["fields"])
    assert draft.identifier not in response.text and "cataloguer-name" not in response.text
    hidden, unknown = (client.get(f"{RECORDS}{name}/") for name in (draft.identifier, "%00nothing"))
    assert (hidden.status_code, hidden.content) == (404, unknown.content)
    assert client.get(RECORDS, {"q": "水庫"}).json()["items"][0]["url"].endswith("#segment-1")


def test_a_segment_names_the_public_tape_that_continues_it(client):
    sequel = make_tape()
    segments = [Segment(("林雲朵",), 0, 5), Segment(("林雲朵",), 5, 60, continues_on=sequel.identifier)]
    body = client.get(f"{RECORDS}{make_tape(segments=segments).identifier}/").json()
    assert [segment["continues_on"] for segment in body["segments"]] == [None, sequel.identifier]


def test_head_gives_the_status_of_get_without_a_body(client):
    public, draft = make_case(), make_case(live=False)
    addresses = (RECORDS, NAMES, f"{RECORDS}{public.identifier}/", f"{RECORDS}{draft.identifier}/")
    answers = [(response.status_code, response.content) for response in map(client.head, addresses)]
    assert answers == [(200, b""), (200, b""), (200, b""), (404, b"")]


def test_a_former_identifier_redirects(client):
    identifiers.renumber(make_file_item(identifier="F1", full_text="全文"), "檔/2 ?")
    response = client.get(f"{RECORDS}F1/", follow=True)
    assert response.redirect_chain[0][1] == 301
    assert (response.json()["identifier"], response.json()["full_text"]) == ("檔/2 ?", "全文")


def test_a_page_costs_the_same_queries_however_long(client):
    make_case(member=["林雲朵"])
    one = queries_for(client, RECORDS), queries_for(client, NAMES)
    for name in ("陳晨曦", "孫晚霞", "王星河"):
        make_case(member=[name])
    assert (queries_for(client, RECORDS), queries_for(client, NAMES)) == one


def test_names_resolve_to_their_survivors(client):
    both, other = make_case(member=["黃雲朵", "黃晚霞"]), make_case(member=["黃晚霞", "陳晨曦"], agency=["雲朵市政府"])
    kept, merged = entry_of(both), entry_of(other)
    merge(kept, [merged])
    (item,) = client.get(NAMES, {"q": "黄晚"}).json()["items"]
    assert (item["id"], item["name"], item["record_count"]) == (kept, "黃雲朵", 2)
    assert client.get(item["records_url"], headers={"host": "testserver"}).json()["count"] == 2
    assert client.get(f"{NAMES}{merged}/", follow=True).json()["variants"] == [{"name": "黃晚霞", "kind": ""}]
    assert [(use["id"], use["name"]) for use in client.get(f"{RECORDS}{both.identifier}/").json()["names"]] == [
        (kept, "黃雲朵")
    ]
    first = client.get(NAMES, {"limit": 2}).json()
    last = client.get(first["next"]).json()
    assert (first["count"], last["next"]) == (3, None)
    assert {item["name"] for item in first["items"] + last["items"]} == {"黃雲朵", "陳晨曦", "雲朵市政府"}
    assert client.get(NAMES, {"kind": "agency"}).json()["count"] == 1
    assert client.get(f"{NAMES}{10**20}/").status_code == 404


def test_answers_fit_the_openapi_document(client):
    tape = make_tape(segments=[Segment(("林雲朵",), 0, 60)], relations=["X-9"])
    entry = Entry.objects.get(pk=entry_of(tape))
    entry.born = "1950-00-00"
    entry.terms.add(TermServed(fonds_code="003", term_code="08"))
    entry.save()
    document = client.get("/api/v1/openapi.json").json()
    assert len(document["paths"]) == 5
    for path, operations in document["paths"].items():
        schema = operations["get"]["responses"]["200"]["content"]["application/json"]["schema"]
        answer = client.get(path.format(identifier=tape.identifier, id=entry.pk))
        Draft202012Validator(schema | {"components": document["components"]}).validate(answer.json())
    described = {parameter["name"] for parameter in document["paths"][RECORDS]["get"]["parameters"]}
    assert described == {*TEXT_PARAMETERS, *FILTER_LABELS, "sort", "limit", "cursor"}
    assert client.get("/api/v1/docs", follow=True).status_code == 404
