import datetime
import io
import json

import pypdfium2
import pytest
from django.core.management import call_command
from django.test import Client
from django.urls import reverse

from archive import access
from archive.access.open_pages import open_pages
from archive.access.page_text import Line, staff_lines, store_lines, text_of
from archive.catalogue.deleting import delete_records
from archive.models import Grant, Record
from archive.reading.corrections import correct
from archive.search import page_index
from tests.support.books import lines_of, put_text
from tests.support.factories import make_case, make_file_item, make_level, make_user
from tests.support.media_samples import BOOK, attach, attach_pages, body, edit, picture, signed_in

pytestmark = pytest.mark.django_db
WORD = "螢火蟲"
SOON = access.today() + datetime.timedelta(days=2)


@pytest.fixture
def book():
    """Two cases on a page each. The word runs over a line break on the second page."""
    first, second = (make_case(first_page=page, last_page=page) for page in (1, 2))
    scans = attach_pages(1, 2, 3)
    put_text(scans[1], "第一頁談的是道路")
    put_text(scans[2], "溪邊<b>常見螢火，", "蟲與蜻蜓")
    return first, second, scans


def api(client=None, **params):
    return (client or Client()).get("/api/v1/records/", params).json()


def outlets(book, client):
    """For each outlet, whether it gives the word away."""
    first, second, scans = book
    page = client.get("/search/", {"q": WORD})
    pdf = client.get(reverse("record_pdf", args=[second.pk]))
    layers = pypdfium2.PdfDocument(body(pdf)) if pdf.status_code == 200 else []
    answers = {
        "snippet": page,
        "suggestion": client.get("/search/", {"q": "螢火蟲與蜻蜒"}),
        "text": client.get(reverse("scan_text", args=[scans[2].pk])),
        "book": client.get(reverse("book_search", args=[scans[1].pk]), {"q": WORD}),
        "iiif": client.get(reverse("iiif_search", args=[second.identifier]), {"q": WORD}),
    }
    return {name for name, answer in answers.items() if "蜻蜓" in answer.content.decode()} | {
        name
        for name, shows in {
            "count": page.context["results"].paginator.count,
            "api": api(client, q=WORD)["count"],
            "download": second.identifier in body(client.get("/downloads/search.csv", {"q": WORD})).decode(),
            "pdf": any("蜻蜓" in layer.get_textpage().get_text_range() for layer in layers),
        }.items()
        if shows
    }


EVERYWHERE = {"snippet", "text", "book", "iiif", "count", "api", "download", "pdf"}
CLOSINGS = {
    "不開放": lambda case: edit(case, jpg_restriction="closed"),
    "限閱": lambda case: edit(case, jpg_restriction="readers"),
    "shared with a classified case": lambda case: make_case(first_page=2, last_page=2, secrecy="confidential"),
    "shared with a closed draft": lambda case: make_case(
        first_page=2, last_page=3, jpg_restriction="closed", live=False
    ),
    "after a closed case without an end": lambda case: make_case(first_page=2, jpg_restriction="closed"),
    "left uncatalogued": lambda case: edit(case, first_page=3, last_page=3),
    "moved to another book": lambda case: edit(case, volume=2),
    "withdrawn": lambda case: Record.objects.get(pk=case.pk).specific.unpublish(),
    "under a withdrawn level": lambda case: make_level().unpublish(),
}


@pytest.mark.parametrize("closing", CLOSINGS)
def test_a_page_that_closes_gives_nothing_from_that_moment(book, client, closing):
    assert api(q=WORD)["count"] == 1
    CLOSINGS[closing](book[1])
    assert outlets(book, client) == set()


@pytest.mark.parametrize("closing", CLOSINGS)
def test_a_new_process_starts_from_the_checkpoint_and_catches_up(book, closing, monkeypatch):
    open_pages.save_checkpoint()
    open_pages.__init__()
    with monkeypatch.context() as patch:
        patch.setattr("archive.access.open_pages._ruled", lambda *_: pytest.fail("A book's rules were asked again."))
        assert api(q=WORD)["count"] == 1
    CLOSINGS[closing](book[1])
    open_pages.__init__()
    assert api(q=WORD)["count"] == 0


def test_an_open_page_shows_in_every_outlet_and_no_print_in_all_but_the_pdf(book, client):
    assert outlets(book, client) >= EVERYWHERE
    edit(book[1], jpg_restriction="no_print")
    assert outlets(book, client) - {"suggestion"} == EVERYWHERE - {"pdf"}


def test_readers_and_grants_open_restricted_words(book):
    edit(book[1], jpg_restriction="readers")
    assert {"snippet", "count", "text", "book", "iiif"} <= outlets(book, signed_in("閱覽者"))
    edit(book[1], jpg_restriction="closed")
    reader = make_user(username="granted")
    assert outlets(book, signed_in(user=reader)) == set()
    Grant.objects.create(reader=reader, page_id=book[1].pk, until=SOON)
    assert {"snippet", "count", "text"} <= outlets(book, signed_in(user=reader))


def test_a_neighbours_embargo_ends_by_itself_and_so_does_a_deleted_draft(book, monkeypatch):
    make_case(first_page=2, last_page=2, opens_on=SOON)
    assert api(q=WORD)["count"] == 0
    monkeypatch.setattr(access, "today", lambda: SOON)
    assert api(q=WORD)["count"] == 2
    draft = make_case(first_page=2, last_page=2, jpg_restriction="closed", live=False)
    assert api(q=WORD)["count"] == 0
    delete_records([draft.pk], user=None)
    assert api(q=WORD)["count"] == 2


def test_a_page_under_an_older_number_closes_with_a_case_of_its_own_book():
    make_case(first_page=7, last_page=7, supplied_scan_number="0-09-0-04-1901")
    put_text(attach_pages(1901, book="0-09-0-04")[1901], WORD)
    assert api(q=WORD)["count"] == 1
    make_case(first_page=7, last_page=7, jpg_restriction="closed")
    assert api(q=WORD)["count"] == 0


def test_a_file_items_pages_are_searched():
    item = make_file_item()
    put_text(attach_pages(1, book=item.identifier)[1], WORD)
    assert api(q=WORD)["count"] == 1
    edit(item, jpg_restriction="closed")
    assert api(q=WORD)["count"] == 0


def test_hits_rank_last_are_labelled_open_their_page_and_can_be_left_out(book, client):
    keyed = make_case(summary="很長的案由" * 60, full_text=WORD)
    items = api(q=WORD)["items"]
    assert [(item["identifier"], item["machine_read"]) for item in items] == [
        (keyed.identifier, False),
        (book[1].identifier, True),
    ]
    assert items[1]["url"].endswith("#page-2") and "mark=" in client.get(items[1]["url"]).get("Location", "mark=")
    page = client.get("/search/", {"q": WORD}).content.decode()
    assert "第 2 頁（機器辨識）" in page and "&lt;b&gt;常見<mark>螢火，蟲</mark>" in page and "machine_read=no" in page
    assert api(q=WORD, machine_read="no")["count"] == 1
    assert api(q=f"雲朵大橋 {WORD}")["count"] == api(q="萤火虫与")["count"] == api(q=f"雲朵大橋 -{WORD}")["count"] == 1


def test_the_words_are_marked_where_they_stand(book, client):
    _first, second, scans = book
    marks = client.get(reverse("scan_text", args=[scans[2].pk]), {"q": WORD}).json()["marks"]
    assert [[round(x * 300), round(y * 420), round(w * 300)] for x, y, w, _h in marks] == [
        [160, 100, 60],
        [20, 130, 20],
    ]
    (service,) = json.loads(client.get(reverse("iiif_manifest", args=[second.identifier])).content)["service"]
    assert service["profile"] == "http://iiif.io/api/search/1/search"
    answer = client.get(service["@id"], {"q": WORD}).json()
    assert [item["on"].split("/")[-1] for item in answer["resources"]] == [
        "2#xywh=160,100,60,20",
        "2#xywh=20,130,20,20",
    ]
    assert answer["hits"][0]["annotations"] == [item["@id"] for item in answer["resources"]]
    for query in ("", "\0", "，", "字" * 1001, "-道路"):
        for address in (service["@id"], reverse("book_search", args=[scans[1].pk])):
            assert client.get(address, {"q": query, "page": "²"}).status_code == (400 if len(query) > 9 else 200)


def test_a_replaced_or_removed_page_takes_its_words_along(book):
    attach({f"{BOOK}/0002.tif": picture(99)}, "--replace")
    book[2][1].delete()
    assert api(q=WORD)["count"] == api(q="道路")["count"] == 0


def test_a_lost_index_is_noticed_and_rebuilt(book):
    page_index.PAGES.clear()
    assert len(list(page_index.stale_pages())) == 2 and api(q=WORD)["count"] == 0
    call_command("rebuild_search_index", stdout=io.StringIO(), verbosity=0)
    assert api(q=WORD)["count"] == 1 and page_index.PAGES.is_current()


def test_a_correction_is_searched_and_outlasts_a_new_reading(book):
    scan, staff = book[2][1], signed_in("建檔人員")
    address, typed = (
        reverse("reading_correct", args=[scan.pk]),
        {"seen": "第一頁談的是道路", "line": "第一頁談的是高速鐵路"},
    )
    assert staff.post(address, typed).status_code == 302
    assert (api(q="高速鐵路")["count"], api(q="道路")["count"]) == (1, 0)
    store_lines(scan, lines_of("第一頁談") + lines_of("的是道璐", "新的一行", left=101))
    assert text_of(staff_lines([scan.pk])[scan.pk]) == "第一頁談的是高速鐵路\n新的一行"
    stale = staff.post(address, typed | {"line": "別人的校正"}).content.decode()
    assert "已有變動" in stale and "別人的校正" in stale and api(q="別人的校正")["count"] == 0
    assert signed_in("閱覽者").get(address).status_code == 302


@pytest.mark.system
def test_a_backup_holds_the_text(transactional_db, book, tmp_path):
    call_command("backup", tmp_path / "site.zip", verbosity=0)
    put_text(book[2][2], "後來的字")
    assert api(q=WORD)["count"] == 0
    call_command("restore", tmp_path / "site.zip", "--force", verbosity=0)
    assert (api(q=WORD)["count"], api(q="後來的字")["count"]) == (1, 0)


def test_correcting_a_skewed_line_spares_the_next(book):
    def slanted(text, top):
        return Line(text, tuple((20 * n, top + 4 * n, 20, 20) for n in range(len(text))))

    scan = book[2][3]
    store_lines(scan, [slanted("一二三四五六七八九十", 0), slanted("甲乙丙丁", 24)])
    correct(scan, {0: ("一二三四五六七八九十", "")}, None)
    assert text_of(staff_lines([scan.pk])[scan.pk]) == "甲乙丙丁"


def test_only_a_reviewer_corrects_a_published_page_with_masked_words(book):
    edit(book[0], masked_text="道路")
    address, typed = reverse("reading_correct", args=[book[2][1].pk]), {"seen": "第一頁談的是道路", "line": "道璐"}
    assert "只有審核人員" in signed_in("建檔人員").post(address, typed).text
    assert signed_in("審核人員").post(address, typed).status_code == 302


def test_words_follow_a_refiled_book_and_its_rule(book):
    assert api(q=WORD)["count"] == 1
    call_command("move_level", "003/09/03OA", "003/08/03OA", stdout=io.StringIO())
    assert api(q=WORD)["count"] == 1
    make_case("003/08/03OA", first_page=2, last_page=2, jpg_restriction="closed")
    assert api(q=WORD)["count"] == 0
