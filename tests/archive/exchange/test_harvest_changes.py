"""A harvester that asks only for changes misses none, and hears nothing of what was never public."""

import datetime
import threading
import time

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from wagtail.models import PageViewRestriction

from archive import access
from archive.catalogue import deleting, identifiers, levels
from archive.catalogue.loading import load_records
from archive.exchange import verification
from archive.exchange.harvest import settling
from archive.exchange.oai import views
from archive.exchange.oai.request import oai_identifier
from archive.ingest.undo import undo_import
from archive.models import HarvestState, Import, Level, Parts, Secrecy
from authority import merging
from authority.models import Entry
from codetables.book import codebook
from codetables.locks import write_lock
from codetables.models import Classification, Code
from tests.support.exchange import OAI, ask, checkpoint, error_of, harvest, headers, pages, texts
from tests.support.factories import make_case, make_file_item, make_level, make_tape
from tests.support.importing import CASE, import_rows

pytestmark = pytest.mark.django_db


def day(offset):
    return access.today() + datetime.timedelta(days=offset)


def fresh(page):
    return type(page).objects.get(pk=page.pk)


def publish(page, **changes):
    page = fresh(page)
    for name, value in changes.items():
        setattr(page, name, value)
    page.save_revision().publish()


def since(start):
    found = harvest(from_=start)
    assert not list(verification.problems())
    return found


@pytest.fixture
def case():
    make_case("002/01/01OA", summary="無關的案。", member=["丙無關"])
    return make_case(member=["甲虛構"])


def test_a_published_edit_is_a_change_and_a_pending_one_is_not(case):
    start = checkpoint()
    case.summary = "尚未核准的案由。"
    revision = case.save_revision()
    assert since(start) == {}
    assert "尚未核准的案由。" not in texts(next(pages()), "title")
    revision.publish()
    assert since(start) == {case.identifier: "present"}


@pytest.mark.parametrize(
    "hide",
    [
        lambda case: fresh(case).unpublish(),
        lambda case: publish(case, secrecy=Secrecy.SECRET),
        lambda case: publish(case, closes_on=day(-1)),
        lambda case: publish(case, opens_on=day(1)),
        lambda case: PageViewRestriction.objects.create(page=case, restriction_type="login"),
        lambda case: deleting.delete_records([case.pk]),
        lambda case: fresh(case).delete(),
        lambda case: make_level("003/09").unpublish(),
        lambda case: publish(make_level("003"), closes_on=day(-1)),
        lambda case: PageViewRestriction.objects.create(page=make_level("003/09/03OA"), restriction_type="login"),
    ],
)
def test_a_record_that_leaves_the_public_gets_a_bare_deleted_header(case, hide):
    start = checkpoint()
    hide(case)
    assert since(start) == {case.identifier: "deleted"}
    root = ask({"verb": "GetRecord", "metadataPrefix": "oai_dc", "identifier": oai_identifier(case.identifier)})
    assert [node.tag.removeprefix(OAI) for node in root.find(f".//{OAI}record").iterdescendants()] == [
        "header",
        "identifier",
        "datestamp",
    ]


def test_closing_the_whole_site_deletes_every_record(case):
    start = checkpoint()
    PageViewRestriction.objects.create(page=levels.home_page(), restriction_type="login")
    assert list(since(start).values()) == ["deleted"] * 2


def test_edits_to_a_withdrawn_record_leave_no_trace_until_it_returns(case):
    fresh(case).unpublish()
    start = checkpoint()
    publish(case, secrecy=Secrecy.SECRET)
    assert since(start) == {}
    publish(case, secrecy=Secrecy.ORDINARY)
    assert since(start) == {case.identifier: "present"}


def test_records_that_were_never_public_are_never_mentioned(case, wait):
    make_case("003/10")
    make_level("003/10").unpublish()
    hidden = [make_case(live=False), make_case(secrecy=Secrecy.SECRET), make_case(opens_on=day(30))]
    hidden += [make_case(closes_on=day(-1)), make_case("003/10")]
    wait(2)
    for record in hidden[1:]:
        fresh(record).unpublish()
    assert not {record.identifier for record in hidden} & harvest().keys()
    for record in hidden:
        root = ask({"verb": "ListMetadataFormats", "identifier": oai_identifier(record.identifier)})
        assert error_of(root) == "idDoesNotExist"


@pytest.mark.parametrize("dated", ["record", "level"])
def test_dates_pass_with_nothing_running(case, wait, dated):
    dates = {"opens_on": day(2), "closes_on": day(3)}
    if dated == "level":
        publish(make_level("003/10"), **dates)
    record = make_case("003/10", **dates if dated == "record" else {})
    seen = []
    for _day in range(5):
        start = checkpoint()
        wait(1)
        seen.append(since(start).get(record.identifier))
    assert seen == [None, "present", None, "deleted", None]


def test_a_record_public_only_between_two_harvests_is_deleted(case, wait):
    brief, withdrawn = make_case(opens_on=day(1), closes_on=day(2)), make_case(opens_on=day(1))
    start = checkpoint()
    wait(5)
    fresh(withdrawn).unpublish()
    passing = make_case()
    fresh(passing).unpublish()
    assert since(start) == {record.identifier: "deleted" for record in (brief, withdrawn, passing)}


def test_a_level_open_only_between_two_harvests_tells_of_the_records_that_it_then_held(case):
    term = make_level("003/09")
    term.unpublish()
    shown = make_case()
    start = checkpoint()
    publish(term)
    fresh(term).unpublish()
    make_case(summary="關閉後才加入。")
    assert since(start) == {shown.identifier: "deleted"}


def test_a_reopened_level_brings_back_its_public_records_only(case, monkeypatch):
    monkeypatch.setattr(settling, "BATCH", 2)
    public = [case, *(make_case() for _count in range(3))]
    make_case(secrecy=Secrecy.SECRET)
    make_level("003").unpublish()
    public.append(make_case("003/09/03OA"))
    start = checkpoint()
    publish(make_level("003"))
    assert since(start) == {record.identifier: "present" for record in public}


def test_a_level_closed_only_during_a_harvest_comes_again_in_the_next(case, settings):
    settings.OAI_PAGE_SIZE = 1
    start, running = checkpoint(), pages()
    next(running)
    make_level("003").unpublish()
    assert headers(running) == [(case.identifier, "deleted")]
    publish(make_level("003"))
    assert since(start) == {case.identifier: "present"}


def test_renaming_a_level_changes_the_records_that_name_it(case):
    tape = make_tape("003/09/03OA")
    start = checkpoint()
    publish(make_level("003/09"), description="只改說明。")
    assert since(start) == {}
    publish(make_level("003/09"), title="改名的屆")
    assert since(start) == {tape.identifier: "present"}
    start = checkpoint()
    publish(make_level("003"), holder="雲朵檔案館")
    assert since(start) == {tape.identifier: "present", case.identifier: "present"}


def test_renaming_a_class_or_a_code_changes_its_records(case):
    deepest = Classification.objects.get(name="本會大會")
    language = Code.objects.get(table="language", name="中文")
    classed, spoken, tape = (
        make_file_item(classification_id=deepest.pk),
        make_case(language_ids=[language.pk]),
        make_tape(),
    )
    renamed = [codebook().class_path(deepest.pk)[0], language, tape.interpellation]
    for item, record in zip(renamed, (classed, spoken, tape), strict=True):
        start, item = checkpoint(), fresh(item)
        item.save()
        assert since(start) == {}
        item.name = "新名稱"
        item.save()
        assert since(start) == {record.identifier: "present"}


def test_renaming_merging_and_unmerging_a_name_changes_its_records(case):
    other = make_case(member=["乙範例"])
    kept, merged = Entry.objects.get(name="甲虛構"), Entry.objects.get(name="乙範例")

    def subject_of_other(start):
        return texts(next(pages(from_=start)), "subject")[list(since(start)).index(other.identifier)]

    start = checkpoint()
    merging.merge(kept.pk, [merged.pk])
    assert subject_of_other(start) == "人名：甲虛構"
    start, kept.name = checkpoint(), "甲改名"
    kept.save()
    assert subject_of_other(start) == "人名：甲改名"
    assert since(start).keys() == {case.identifier, other.identifier}
    start = checkpoint()
    merging.unmerge(merged.pk)
    assert subject_of_other(start) == "人名：乙範例"


def test_merging_and_closing_touch_no_record_until_a_harvest(case):
    make_case(member=["乙範例"])
    with CaptureQueriesContext(connection) as queries:
        merging.merge(Entry.objects.get(name="甲虛構").pk, [Entry.objects.get(name="乙範例").pk])
        Level.objects.get(code="003").specific.unpublish()
    assert not [query for query in queries if HarvestState._meta.db_table in query["sql"]]


def test_renumbering_deletes_the_old_identifier(case):
    start, old = checkpoint(), case.identifier
    identifiers.renumber(case, "新/編 號")
    assert since(start) == {old: "deleted", "新/編 號": "present"}


def test_an_undone_import_leaves_deletions_and_a_second_import_revives_them(case):
    row = CASE | {"典藏號": "JN0000000001", "案號": "7"}
    report, start = import_rows(row, publish=True), checkpoint()
    undo_import(Import.objects.get(pk=report.import_id))
    assert since(start) == {"JN0000000001": "deleted"}
    import_rows(row)
    assert since(start) == {"JN0000000001": "deleted"}
    import_rows(row, publish=True)
    assert since(start) == {"JN0000000001": "present"}


def test_a_tape_changes_with_the_records_related_to_it(case):
    tape = make_tape(relations=[case.identifier])
    start = checkpoint()
    fresh(case).unpublish()
    assert since(start) == {case.identifier: "deleted", tape.identifier: "present"}
    start = checkpoint()
    pointing = make_case(relations=[tape.identifier])
    assert since(start).keys() == {pointing.identifier, tape.identifier}
    start, pointing = checkpoint(), load_records([pointing.pk])[0]
    pointing.set_parts(Parts())
    pointing.save_revision().publish()
    assert since(start).keys() == {pointing.identifier, tape.identifier}


def test_the_harvester_of_a_set_hears_that_a_record_has_left_it(case):
    start = checkpoint()
    publish(case, case_type="gazette")
    assert "type:gazette" in texts(next(pages(from_=start, set="type:proceedings")), "setSpec")
    assert case.identifier not in harvest(set="type:proceedings")


def test_a_harvester_is_asked_to_wait_while_a_large_change_is_applied(case, client, monkeypatch):
    monkeypatch.setattr(settling, "BATCH", 1)
    monkeypatch.setattr(views, "SETTLING_SECONDS", 0)
    make_case()
    make_level("003").unpublish()
    responses = [client.get("/oai?verb=ListIdentifiers&metadataPrefix=oai_dc") for _attempt in range(3)]
    assert [response.status_code for response in responses] == [503, 503, 200]
    assert responses[0]["Retry-After"] and responses[-1].content.count(b'status="deleted"') == 2


@pytest.mark.django_db(transaction=True)
def test_a_change_committed_after_its_datestamp_is_not_missed():
    make_case()
    stamped = threading.Event()

    def write_slowly():
        with write_lock():
            make_case(identifier="JN0000000002")
            stamped.set()
            time.sleep(1.2)
        connection.close()

    writer = threading.Thread(target=write_slowly)
    writer.start()
    assert stamped.wait(30)
    assert "JN0000000002" in harvest()
    writer.join()


def test_verify_notices_a_ledger_that_is_out_of_step(case, english):
    HarvestState.objects.filter(identifier=case.identifier).update(identifier="lost")
    assert list(verification.problems()) == [
        f"{case.identifier} is public, but OAI-PMH does not offer it.",
        "lost is not public, but OAI-PMH has not noted its deletion.",
    ]
