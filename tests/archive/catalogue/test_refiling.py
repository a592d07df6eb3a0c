"""Refiling and recoding levels: what goes along, what clashes and what opens."""

import datetime
import io
import json
import random

import lxml.html
import pytest
from django.core.management import CommandError, call_command
from django.test import Client
from wagtail.models import Page

from archive import jobs
from archive.catalogue.identifiers import find_card
from archive.catalogue.publishing import publish_records
from archive.catalogue.refiling import codes_of, level_at
from archive.catalogue.tree import tree
from archive.catalogue.versions import load_whole
from archive.editing.review import refiling
from archive.media.holdings import scans_of
from archive.models import Case, HarvestState, Hold, Level, MaskedSpan, Record, Scan, WaitingFile
from authority.models import Entry
from home.operations.verification import problems
from tests.support.entry_form import Form
from tests.support.factories import make_case, make_file_item, make_level, make_tape, make_user
from tests.support.masked_pages import shared_page
from tests.support.media_samples import BOOK, attach, attach_pages, picture
from tests.support.opening import pages_shown, ticks_on
from tests.support.reviewing import act, assert_sound, edit, public_ids, signed_in, stored
from tests.support.searching import found

pytestmark = pytest.mark.django_db
OLD, NEW = "003/09/03OA", "003/08/03OA"
FAR = datetime.date(2999, 1, 1)


def move(*words):
    call_command("move_level", *words, "--json", stdout=(out := io.StringIO()))
    return json.loads(out.getvalue())


def paged(at, first, last=None, **fields):
    return make_case(at, first_page=first, last_page=last or first, **fields)


def scan_ids(record):
    record = stored(record)
    return [scan.pk for scan in scans_of(record, tree().place_of(record))[1]]


def place(record):
    return tree().place_of(stored(record)).level.url.strip("/")


def close(address):
    Level.objects.filter(pk=level_at(address).id).update(opens_on=FAR)
    tree.touch()


def test_a_session_takes_its_sittings_records_edits_and_scans_along():
    case, closed = paged(f"{OLD}/05", 1, 2), paged(f"{OLD}/06", 3, secrecy="secret")
    supplied = make_case(OLD, supplied_scan_number=f"{BOOK}-0004-0004")
    tape, draft = make_tape(f"{OLD}/05"), paged(f"{OLD}/05", 5, live=False, secrecy="secret")
    scans = attach_pages(1, 2, 3, 4, 5)
    WaitingFile.objects.create(master=scans[1].master, fonds="003", book=BOOK, kind="proceedings", page=9)
    edit(draft, make_user(), secrecy="ordinary")
    for record in (supplied, tape):
        edit(record, make_user(), notes="待審")
    records = (case, closed, supplied, draft)
    before = [scan_ids(record) for record in records]

    assert move(OLD, NEW, "--renumber", "--dry-run") == (report := move(OLD, "003/第八屆/3", "--renumber"))
    assert (report["records"], report["scans"], report["opened"]) == (5, 5, [])
    assert [place(record) for record in (case, closed, supplied, tape)] == [f"{NEW}/05", f"{NEW}/06", NEW, f"{NEW}/05"]
    assert {row.book for model in (Scan, WaitingFile, Hold) for row in model.objects.all()} == {"003-08-03OA-01"}
    assert pages_shown() == [1, 2, 4]

    publish_records(load_whole([supplied.pk, tape.pk]).values())
    assert [scan_ids(record) for record in records] == before
    assert (stored(supplied).book, stored(supplied).notes) == ("003-08-03OA-01", "待審")
    assert (stored(tape).identifier, "第八屆" in stored(tape).title) == ("08-03OA05-D1-1", True)
    assert scan_ids(paged(OLD, 1, 2, number=9)) == []
    assert list(problems()) == []


def test_old_addresses_redirect_only_to_what_is_visible_and_harvesters_hear():
    case, secret = make_case(f"{OLD}/05"), make_case(f"{OLD}/06", secrecy="secret")
    move(OLD, NEW)
    assert stored(case).identifier == case.identifier
    assert "003:09" in HarvestState.objects.get(identifier=case.identifier).left_sets
    move(NEW, "003/08/04OA", "--renumber")
    new, visitor = stored(case).identifier, Client()
    assert dict(HarvestState.objects.values_list("identifier", "deleted")) == {case.identifier: True, new: False}
    for address, target in {
        f"/{OLD}/": "/003/08/04OA/",
        f"/{NEW}/05/": "/003/08/04OA/05/",
        f"/{OLD}/05/{case.identifier}/": f"/id/{new}/",
        f"/id/{case.identifier}/": f"/id/{new}/",
    }.items():
        response = visitor.get(address)
        assert (response.status_code, response.url) == (301, target)
    for address in (f"/{OLD}/06/", f"/{OLD}/06/{secret.identifier}/", f"/id/{secret.identifier}/"):
        assert visitor.get(address).status_code == 404
        assert signed_in("建檔人員").get(address).status_code == 301


def test_a_level_joins_the_one_that_is_there():
    cases = [make_case(f"{OLD}/05"), make_case(f"{OLD}/06"), make_case(f"{NEW}/05", volume=2)]
    move(OLD, NEW)
    assert list(map(place, cases)) == [f"{NEW}/05", f"{NEW}/06", f"{NEW}/05"]
    assert level_at("003/09").children == [] and Client().get(f"/{OLD}/05/").url == f"/{NEW}/05/"
    assert_sound()


def test_a_fonds_is_recoded_with_its_names_and_the_scans_of_its_files():
    case, item = paged(OLD, 1, member=["雲小明"]), make_file_item()
    attach({f"{BOOK}/0001.tif": picture(1), f"{item.identifier}/001.tif": picture(2)})
    other = make_case("905/01", member=["林霧"])
    move("003", "904")
    move("905", "906", "--renumber")
    assert [len(scan_ids(record)) for record in (case, item)] == [1, 1]
    assert (stored(other).identifier[:4], Entry.objects.get(name="林霧").council) == ("906-", "906")
    assert Client().get(f"/{OLD}/").url == "/904/09/03OA/" and list(problems()) == []


@pytest.mark.parametrize(
    ("there", "scanned", "source", "message"),
    [
        ({"number": 1}, False, OLD, "案號重複"),
        ({"number": 7, "first_page": 2, "last_page": 2}, False, OLD, "不屬於它的影像"),
        ({"number": 7, "first_page": 2, "last_page": 2}, True, OLD, "已有第 2 頁"),
        ({"volume": 2, "identifier": "003-08-03OA-01-0-0-0-00001"}, False, OLD, "識別號"),
        ({"volume": 2}, False, f"{OLD}/05", "會失去第 2 頁"),
    ],
)
def test_a_clash_is_named_and_nothing_moves(there, scanned, source, message):
    case, _neighbour = paged(f"{OLD}/05", 1, 2), paged(f"{OLD}/06", 2)
    attach_pages(2)
    make_case(NEW, **there)
    if scanned:
        attach({"003-08-03OA-01/0002.tif": picture(9)})
    for flags in (["--dry-run"], []):
        with pytest.raises(CommandError, match=message):
            move(source, source.replace(OLD, NEW), "--renumber", *flags)
    assert place(case) == f"{OLD}/05" and scan_ids(case)


@pytest.mark.parametrize(
    ("source", "destination", "message"),
    [
        ("003/07", "003/08", "找不到"),
        (OLD, "003/08", "段數"),
        (OLD, OLD, "已經在"),
        (OLD, "003/x/03OA", "x"),
        (OLD, "999/08/03OA", "999"),
        ("003", "001", "已有"),
        ("", "", "找不到"),
    ],
)
def test_a_bad_address_says_why(source, destination, message):
    make_level(OLD)
    with pytest.raises(CommandError, match=message):
        move(source, destination)


def test_a_sitting_that_leaves_a_closed_case_without_a_last_page_opens_its_pages():
    make_case(f"{OLD}/05", first_page=1, secrecy="secret")
    paged(f"{OLD}/06", 2)
    attach_pages(1, 2)
    assert pages_shown() == []
    (opened,) = move(f"{OLD}/06", "003/09/04OA/06")["opened"]
    assert (opened["before"], opened["after"], pages_shown()) == ("不開放", "開放", [2])


def test_a_closed_case_that_leaves_a_page_with_an_older_number_opens_it():
    paged(f"{OLD}/05", 2, secrecy="secret")
    paged(f"{OLD}/06", 2, supplied_scan_number="0-09-0-04-1901")
    attach({"0-09-0-04-1901.tif": picture()})
    assert pages_shown() == []
    (opened,) = move(f"{OLD}/05", "003/09/04OA/05")["opened"]
    assert (opened["before"], opened["after"], pages_shown()) == ("不開放", "開放", [1901])


def test_the_words_of_a_page_are_still_found_and_still_masked():
    _petition, neighbour, _scan = shared_page(masked_text="王小明")
    for destination in (OLD, NEW):
        if destination != OLD:
            assert move(OLD, destination, "--renumber")["opened"] == []
        assert (neighbour.pk in found("民生路"), neighbour.pk in found("小明陳情")) == (True, False)
    assert set(MaskedSpan.objects.values_list("book", flat=True)) == {"003-08-03OA-01"} and list(problems()) == []


def test_leaving_a_closed_term_takes_a_reviewer_and_a_tick(monkeypatch):
    case, draft = make_case(f"{OLD}/05"), paged(OLD, 3, live=False)
    close("003/09")
    address = f"/admin/review/refile/{level_at(OLD).id}/?fonds=003&term=8&session=3"
    assert signed_in("建檔人員").get(address).status_code == 302
    assert signed_in("審核人員", fonds="001").get(address).status_code == 404
    assert "沒有權限" in signed_in("審核人員", fonds="003").get(address.replace("=003", "=002")).text

    reviewer = signed_in("審核人員")
    preview = reviewer.get(address)
    (seen,) = lxml.html.fromstring(preview.text).xpath("//input[@name='seen']/@value")
    assert "須由審核人員" in reviewer.post(address, {"seen": seen}, follow=True).text
    assert "又有變動" in reviewer.post(address, {"seen": "0", "open": ticks_on(preview)}, follow=True).text
    assert (place(case), public_ids(), Hold.objects.count()) == (f"{OLD}/05", set(), 0)

    monkeypatch.setattr(refiling, "AT_ONCE", 0)
    reviewer.post(address, {"seen": seen, "open": ticks_on(preview)})
    jobs.run_pending()
    assert public_ids() == {case.pk}
    assert Hold.objects.values_list("record_id", "book").get() == (draft.pk, "003-08-03OA-01")


def test_a_cataloguer_refiles_drafts_and_an_open_form_does_not_undo_it():
    client, draft = signed_in("建檔人員"), make_case(OLD, live=False)
    form, address = Form.of(client, draft), f"/admin/review/refile/{level_at(OLD).id}/?fonds=003&term=8&session=3"
    (seen,) = lxml.html.fromstring(client.get(address).text).xpath("//input[@name='seen']/@value")
    client.post(address, {"seen": seen})
    assert "改歸" in form.refused(summary="改過的案由。").errors["term"]
    Form.of(client, draft).send(summary="改過的案由。")
    assert (place(draft), stored(draft).identifier) == (NEW, "003-08-03OA-01-0-0-0-00001")


def test_chosen_records_keep_their_sittings_and_are_told_of_their_scans():
    cases = [paged(f"{OLD}/05", 1, live=False), paged(f"{OLD}/06", 2, live=False)]
    attach_pages(1)
    client, there = signed_in("建檔人員"), {"fonds": "003", "term": "8", "session": "3"}
    assert "有 1 案附有影像" in client.get(f"/admin/review/move/?level={level_at(OLD).id}").text
    assert "有 1 案的影像會留在" in act(client, "move", cases, **there).text
    assert list(map(place, cases)) == [f"{NEW}/05", f"{NEW}/06"]
    assert "影像會留在" not in act(client, "move", cases, **there, without_sitting="on").text
    assert list(map(place, cases)) == [NEW, NEW]


@pytest.mark.system
@pytest.mark.parametrize("seed", [1, 2])
def test_levels_moved_at_random_keep_every_scan_and_identifier(seed):
    chance, files, user = random.Random(seed), {}, make_user()
    terms, sessions, sittings = ["01", "02", "03", "04"], ["01OA", "02OA", "01EA"], ["01", "02", "03"]
    for term, session in chance.sample([(term, session) for term in terms for session in sessions], 5):
        volume, page = chance.randint(1, 3), chance.choice([1, 1, 20])
        book = f"003-{term}-{session}-{volume:02d}"
        for sitting in chance.sample(["", *sittings], 3):
            at, last = f"003/{term}/{session}/{sitting}".rstrip("/"), page + chance.randint(0, 1)
            pages = {"first_page": page, "last_page": last}
            if chance.random() < 0.25:
                pages = {"supplied_scan_number": f"{book}-{page:04d}-{last:04d}"}
            case = make_case(at, volume=volume, number=Case.objects.count() + 1, live=chance.random() < 0.7, **pages)
            if chance.random() < 0.4:
                edit(case, user, notes="待審")
            files |= {f"{book}/{n:04d}.tif": picture(f"{book}{n}") for n in range(page, last + 1)}
            page = last + (chance.random() < 0.8)
        make_tape(at)
    assert attach(files)["added"] == len(files)
    records = [record.specific for record in Record.objects.all()]
    scans, names = {r.pk: scan_ids(r) for r in records}, {r.identifier: r.pk for r in records}
    public, moved = public_ids(), 0

    for _turn in range(30):
        level = chance.choice([node for node in tree().nodes.values() if node.parent])
        codes = codes_of(level)
        for depth in chance.sample(range(len(codes)), 2):
            codes[depth] = chance.choice([["002", "003"], terms, sessions, sittings][depth])
        before = list(Page.objects.values_list("pk", "url_path"))
        try:
            move(level.url, "/".join(codes), *["--renumber"] * chance.randint(0, 1))
            moved += 1
        except CommandError:
            assert list(Page.objects.values_list("pk", "url_path")) == before
        names |= dict(Record.objects.values_list("identifier", "pk"))
        assert {record.pk: scan_ids(record) for record in records} == scans
        assert {name: find_card(name).pk for name in names} == names
        assert public_ids() == public
    assert 10 < moved < 30 and len(names) > len(records)
    assert not publish_records(load_whole(list(scans)).values()).refused
    assert {record.pk: scan_ids(record) for record in records} == scans
    assert all(case.book == tree().place_of(case).book(case.volume) for case in Case.objects.all())
    call_command("verify", stdout=io.StringIO())
