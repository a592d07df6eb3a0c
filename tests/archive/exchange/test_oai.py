import datetime
import gzip
import time
from collections import Counter
from urllib.parse import urlencode

import pytest
from django.core.management import call_command
from hypothesis import given, settings
from hypothesis import strategies as st
from oaipmh_scythe import Scythe

from archive.exchange.oai import listing
from archive.exchange.oai.request import local_identifier, oai_identifier
from archive.models import Case, HarvestState
from tests.support.exchange import OAI, ask, error_of, harvest, headers, pages, texts, valid
from tests.support.factories import make_case, make_file_item, make_level, make_tape

pytestmark = pytest.mark.django_db
LIST = "verb=ListRecords&metadataPrefix=oai_dc"


def raw(client, query):
    return valid(client.get(f"/oai?{query}").content, "oai-all.xsd")


@pytest.mark.parametrize("method", ["get", "post"])
def test_every_verb_answers(method, settings):
    settings.SITE_URL = "https://archive.example"
    identifier = oai_identifier(make_case(summary="甲 <&> \x01\x0b𠀀", identifier="a/b c%#字").identifier)
    answers = {
        verb: ask({"verb": verb, **arguments}, method)
        for verb, arguments in {
            "Identify": {},
            "ListMetadataFormats": {"identifier": identifier},
            "ListSets": {},
            "GetRecord": {"identifier": identifier, "metadataPrefix": "oai_dc"},
            "ListIdentifiers": {"metadataPrefix": "oai_dc"},
            "ListRecords": {"metadataPrefix": "oai_dc"},
        }.items()
    }
    assert all(root[2].tag == OAI + verb and root[1].get("verb") == verb for verb, root in answers.items())
    assert texts(answers["Identify"], "baseURL") == ["https://archive.example/oai"]
    assert texts(answers["GetRecord"], "title") == ["甲 <&> \n𠀀"]
    link = "https://archive.example/id/a%2Fb%20c%25%23%E5%AD%97/"
    assert texts(answers["ListRecords"], "identifier") == [identifier, "a/b c%#字", link]


def test_every_error_is_a_valid_response(client):
    known, gone = oai_identifier(make_case().identifier), make_case()
    gone.unpublish()
    expected = {
        "": "badVerb",
        "verb=identify": "badVerb",
        "verb=Identify&verb=Identify": "badVerb",
        "verb=Identify&%01=%00": "badArgument",
        "verb=ListRecords": "badArgument",
        "verb=GetRecord&metadataPrefix=oai_dc": "badArgument",
        f"{LIST}&metadataPrefix=oai_dc": "badArgument",
        f"{LIST}&set=": "badArgument",
        f"{LIST}&set=a b": "badArgument",
        f"{LIST}&from=2020-02-30": "badArgument",
        f"{LIST}&from=2020-01-01T00:00:00": "badArgument",
        f"{LIST}&from=2020-01-01&until=2030-01-01T00:00:00Z": "badArgument",
        f"{LIST}&from=2021-01-01&until=2020-01-01": "badArgument",
        f"{LIST}&resumptionToken=x": "badArgument",
        "&".join(["a=1"] * 10_001): "badArgument",
        "verb=ListRecords&resumptionToken=%00%22~": "badResumptionToken",
        "verb=ListSets&resumptionToken=x": "badResumptionToken",
        "verb=ListRecords&metadataPrefix=marc": "cannotDisseminateFormat",
        f"verb=GetRecord&metadataPrefix=marc&identifier={known}": "cannotDisseminateFormat",
        "verb=GetRecord&metadataPrefix=oai_dc&identifier=invalid%22id%25": "idDoesNotExist",
        f"verb=ListMetadataFormats&identifier={known}%2500": "idDoesNotExist",
        f"verb=ListMetadataFormats&identifier={oai_identifier(gone.identifier)}": "noMetadataFormats",
        f"{LIST}&until=0001-01-01": "noRecordsMatch",
        f"{LIST}&from=9999-12-31&until=9999-12-31": "noRecordsMatch",
        f"{LIST}&set=fonds:999": "noRecordsMatch",
    }
    for query, code in expected.items():
        root = raw(client, query)
        assert error_of(root) == code, query[:80]
        assert bool(root[1].attrib) == (code not in ("badVerb", "badArgument"))


def test_an_empty_site_has_no_sets(client):
    assert error_of(raw(client, "verb=ListSets")) == error_of(raw(client, f"{LIST}&set=fonds")) == "noSetHierarchy"
    assert error_of(raw(client, LIST)) == "noRecordsMatch"


@settings(max_examples=120)
@given(
    verb=st.sampled_from(["GetRecord", "ListRecords", "ListMetadataFormats"]),
    name=st.sampled_from(["identifier", "set", "from", "resumptionToken"]),
    value=st.text(max_size=12) | st.text("oai:/%#[]@?1-TZ ", max_size=12),
)
def test_any_argument_gets_a_valid_response(client, verb, name, value):
    prefix = {} if verb == "ListMetadataFormats" or name == "resumptionToken" else {"metadataPrefix": "oai_dc"}
    assert error_of(raw(client, urlencode({"verb": verb, name: value, **prefix})))


def test_sets_go_by_fonds_term_and_type_and_name_only_public_levels():
    case, tape, item = make_case(), make_tape(), make_file_item()
    other = make_case("005a/01", case_type="gazette")
    make_case("003/10", live=False)
    make_level("006")
    specs = [spec for spec in texts(ask({"verb": "ListSets"}), "setSpec") if spec.startswith("fonds:")]
    assert specs == ["fonds:003", "fonds:003:08", "fonds:003:09", "fonds:005a", "fonds:005a:01"]
    members = {"fonds:003": [case, tape, item], "fonds:003:09": [case], "type:gazette": [other], "type:file": [item]}
    for spec, records in members.items():
        assert list(harvest(set=spec)) == [record.identifier for record in records]


@pytest.mark.parametrize("few_changes", [0, 100])
def test_from_and_until_are_inclusive_at_both_granularities(few_changes, monkeypatch, settings):
    monkeypatch.setattr(listing, "FEW_CHANGES", few_changes)
    settings.OAI_PAGE_SIZE = 1
    for name, moment in {"c": "02T00:00:00", "a": "01T00:00:00", "b": "01T23:59:59.900"}.items():
        make_case(identifier=name)
        stamp = datetime.datetime.fromisoformat(f"2020-01-{moment}Z")
        HarvestState.objects.filter(identifier=name).update(datestamp=stamp)
    assert "".join(harvest(from_="2020-01-01", until="2020-01-01")) == "ab"
    assert "".join(harvest(from_="2020-01-02")) == "c"
    assert "".join(harvest(from_="2020-01-01T23:59:59Z")) == "cb"
    assert "".join(harvest(until="2020-01-01T23:59:59Z")) == "ab"
    assert texts(ask({"verb": "Identify"}), "earliestDatestamp") == ["2020-01-01T00:00:00Z"]


def test_tokens_count_the_list_can_be_used_again_and_belong_to_one_verb(settings):
    settings.OAI_PAGE_SIZE = 2
    for _count in range(6):
        make_case()
    roots = list(pages("ListIdentifiers"))
    tokens = [root.find(f".//{OAI}resumptionToken") for root in roots]
    assert [(t.get("cursor"), t.get("completeListSize"), bool(t.text)) for t in tokens] == [
        ("0", "6", True),
        ("2", "6", True),
        ("4", "6", False),
    ]
    assert headers([ask({"verb": "ListIdentifiers", "resumptionToken": tokens[0].text})]) == headers(roots[1:2])
    assert error_of(ask({"verb": "ListRecords", "resumptionToken": tokens[0].text})) == "badResumptionToken"
    assert error_of(ask({"verb": "ListIdentifiers", "resumptionToken": tokens[0].text[1:]})) == "badResumptionToken"


def test_a_page_costs_the_same_queries_however_many_records_it_holds(client, django_assert_max_num_queries):
    for number in range(15):
        make_tape(member=[f"議員{number}"], relations=[make_case(tags=["橋梁"]).identifier])
    client.get(f"/oai?{LIST}")
    with django_assert_max_num_queries(25):
        response = client.get(f"/oai?{LIST}", headers={"Accept-Encoding": "gzip"})
    assert len(texts(valid(gzip.decompress(response.content), "oai-all.xsd"), "title")) == 30


@pytest.mark.django_db(transaction=True)
@pytest.mark.corpus
def test_a_real_harvester_gets_each_real_record_once_while_they_are_edited(live_server, shared):
    call_command("import_records", shared / "data/records", "--publish", "--add-codes", verbosity=0)
    cases = list(Case.objects.order_by("pk").values_list("pk", "identifier"))
    assert len(cases) == 19_503

    def edit(index):
        case = Case.objects.get(pk=cases[index][0])
        case.summary += "（修正）"
        case.save_revision().publish()

    with Scythe(f"{live_server.url}/oai") as harvester:
        seen = Counter()
        for count, record in enumerate(harvester.list_records(metadata_prefix="oai_dc")):
            seen[local_identifier(record.header.identifier)] += 1
            if count % 4_000 == 1:
                edit(count - 1)
                edit(-count)
        assert seen == Counter(identifier for _pk, identifier in cases)

        time.sleep(1)
        start = texts(ask({"verb": "Identify"}), "responseDate")[0]
        edit(5)
        Case.objects.get(pk=cases[9][0]).unpublish()
        changes = list(harvester.list_records(from_=start, metadata_prefix="oai_dc", ignore_deleted=False))
    assert [(local_identifier(r.header.identifier), r.deleted) for r in changes] == [
        (cases[5][1], False),
        (cases[9][1], True),
    ]
    assert changes[0].metadata["title"][0].endswith("（修正）")


def test_the_linked_format_has_the_address_and_an_element_for_each_value_on_every_page(settings):
    settings.OAI_PAGE_SIZE = 1
    cases = [make_case(tags=["水利", "橋梁, <舊>"], member=["甲一郎"]) for _ in range(2)]
    assert texts(ask({"verb": "ListMetadataFormats"}), "metadataPrefix") == ["oai_dc", "dc_linked"]
    found = [root.find(f".//{OAI}metadata") for root in pages(metadataPrefix="dc_linked")]
    assert [texts(record, "identifier") for record in found] == [
        [f"{settings.SITE_URL}/id/{case.identifier}/", case.identifier] for case in cases
    ]
    assert sorted(texts(found[1], "subject")) == sorted(["水利", "橋梁, <舊>", "甲一郎"])
    asked = {"verb": "GetRecord", "identifier": oai_identifier(cases[0].identifier)}
    subjects = [texts(ask(asked | {"metadataPrefix": prefix}), "subject") for prefix in ("oai_dc", "dc_linked")]
    assert list(map(len, subjects)) == [1, 3]
