"""Proposing a book's cases, the desk that accepts them, and the spreadsheet."""

import io

import pytest
from django.core.management import CommandError, call_command

from archive.access import page_text
from archive.catalogue.deleting import delete_records
from archive.catalogue.spans import Book
from archive.drafting import proposals
from archive.models import Card, Case, Mask, ProposedCase, Scan
from codetables.book import codebook
from codetables.models import Classification
from tests.support.crawling import body_of
from tests.support.entry_form import Form
from tests.support.factories import make_case, make_file_item, make_fonds
from tests.support.importing import counts, import_paths
from tests.support.media_samples import BOOK, attach, picture
from tests.support.names import make_entry
from tests.support.reviewing import signed_in
from tests.support.typesetting import set_pages

pytestmark = pytest.mark.django_db
SUMMARIES = [
    "請縣府整修雲朵大橋，以利兩岸居民通行案。",
    "本市雲朵段一二三地號市有畸零土地讓售案，業經核准，請查照。",
    "本市雲朵段一二八地號市有畸零土地讓售案，業經核准，請查照。",
]
TEXT = [
    *("雲朵縣議會第五次會議紀錄", "時間：八十年四月八日", "主席：高議長晴空"),
    *("第一號 提案人：黃彩紅、林小雲", "連署人：王晴天", f"案由：{SUMMARIES[0]}", "決議：通過。"),
    *("第二號 提案人：縣政府", f"案由：{SUMMARIES[1]}", "決議：備查。"),
    *("第三號 提案人：縣政府", f"案由：{SUMMARIES[2]}", "決議：備查。"),
]


@pytest.fixture
def scans(settings, tmp_path):
    """A new book of four pages. Its first case lies on 1 and 2, the second on 2, and the third on 2 and 3."""
    settings.MEDIA_ROOT = tmp_path / "storage"
    make_fonds()
    attach({f"{BOOK}/{page:04d}.tif": picture(page) for page in (1, 2, 3, 4)}, "--new-books")
    found, pages = {scan.page: scan for scan in Scan.objects.all()}, set_pages(TEXT, rows=7)
    for page, scan in found.items():
        page_text.store_lines(scan, pages.get(page, []))
    return found


def desk(client, scan, query=""):
    return Form(client, client.get(f"/admin/books/{scan.pk}/{query}"))


def start(client, scan, **posted):
    return Form(client, client.post(f"/admin/books/{scan.pk}/propose/", posted, follow=True))


def accept(form, button="save-next", **typed):
    return Form(form.client, form.client.get(form.send(button, **typed).url))


def skip(form, scan):
    return Form(
        form.client, form.client.post(f"/admin/books/{scan.pk}/skip/", {"proposal": form["proposal"]}, follow=True)
    )


def offered(scan):
    return [proposal.cells["summary"] for proposal in proposals.on_offer(Book.of(scan))]


def test_a_book_with_no_case_is_listed_and_its_proposals_become_drafts(scans, cataloguer):
    member = make_entry("黃彩虹", terms=["003-09"])
    listed = cataloguer.get("/admin/books/").text
    assert BOOK in listed and "4 / 4" in listed and "1–4" in listed
    assert "擬出案件" in cataloguer.get(f"/admin/books/{scans[1].pk}/", follow=True).text

    form = start(cataloguer, scans[1])
    assert "黃彩紅 → 黃彩虹" in form.text and not Case.objects.exists()
    following = accept(form)
    case = Case.objects.get()
    assert (case.summary, case.scan_number, case.date_start, case.number) == (
        *(SUMMARIES[0], f"{BOOK}-0001-0002", "1991-04-08", 1),
    )
    assert (case.live, case.owner, case.get_parent().specific.code) == (False, cataloguer.user, "05")
    assert [case.parts.written(role) for role in ("member", "cosigner", "chair")] == [
        *(["黃彩虹", "林小雲"], ["王晴天"], ["高晴空"]),
    ]
    assert member.pk in [name.entry_id for name in case.parts.names]
    assert "通過" in case.full_text and "第二號" not in case.full_text
    assert (following["summary"], following["agency"], following["member"]) == (SUMMARIES[1], "縣政府", "")
    assert "3–4" in following.text


def test_proposing_again_repeats_no_case_that_was_accepted_skipped_or_keyed(scans, cataloguer):
    make_case(summary=SUMMARIES[2][:14], first_page=2, last_page=3, live=False)
    form = start(cataloguer, scans[1])
    assert offered(scans[1]) == SUMMARIES[:2]
    last = skip(accept(form, summary="全然改寫過的案由。"), scans[1])
    assert last["summary"] == "" and "沒有待核" in last.text
    start(cataloguer, scans[1])
    assert offered(scans[1]) == []

    assert start(cataloguer, scans[1], skipped="")["summary"] == SUMMARIES[1]
    delete_records([Case.objects.get(summary="全然改寫過的案由。").pk])
    start(cataloguer, scans[1])
    assert offered(scans[1]) == SUMMARIES[:2]


def test_a_proposal_is_accepted_once_and_outlives_proposing_again(scans, cataloguer, reviewer):
    mine, theirs = start(cataloguer, scans[1]), start(reviewer, scans[1])
    accept(mine)
    back = theirs.refused("save-next", notes="我打的字")
    assert "已有人採用" in back.text and back["notes"] == "我打的字" and Case.objects.count() == 1
    back.send("save-next")
    assert Case.objects.count() == 2


def test_the_desk_checks_as_the_entry_form_does_and_publishes_nothing(scans, reviewer):
    form = start(reviewer, scans[1])
    back = form.refused("submit-next", last_page="0")
    assert {"last_page", "acquired_on"} <= back.errors.keys() and back["proposal"] == form["proposal"]
    assert offered(scans[1]) == SUMMARIES
    back.send("publish", last_page="2")
    assert [card.live for card in Card.objects.all()] == [False]


def test_a_missed_case_is_keyed_from_the_page_in_view(scans, cataloguer):
    start(cataloguer, scans[1])
    form = desk(cataloguer, scans[4], "?proposal=none")
    assert (form["summary"], form["first_page"], form["volume"]) == ("", "0004", "01")
    accept(form, summary="請增設路燈案。")
    assert Case.objects.get().book == BOOK and offered(scans[1]) == SUMMARIES


def test_class_comes_from_similar_records_of_the_fonds(scans, cataloguer):
    scheme = make_fonds().case_scheme_id
    bridges, land = (
        Classification.objects.create(scheme_id=scheme, code=code, name=name) for code, name in ("7橋", "8地")
    )
    for summary, at, chosen in [
        ("請整修彩虹大橋以利居民通行案。", "003/08/01OA", bridges),
        ("本市彩虹段市有畸零土地讓售案。", "003/08/01OA", land),
        *[(SUMMARIES[0], "001/01/01OA", land)] * 3,
    ]:
        make_case(at, summary=summary, classification_id=chosen.pk)
    form = start(cataloguer, scans[1])
    assert [form["class_0"], accept(form)["class_0"]] == [str(bridges.pk), str(land.pk)]
    assert codebook().classes[Case.objects.get(book=BOOK).classification_id].name == "橋"


@pytest.mark.parametrize("suffix", ["xlsx", "csv"])
def test_the_command_writes_a_sheet_that_imports_as_drafts(scans, cataloguer, tmp_path, suffix):
    start(cataloguer, scans[1])
    call_command("draft_cases", BOOK, out := tmp_path / f"cases.{suffix}", stdout=io.StringIO())
    assert counts(import_paths(out)) == (3, 0, 0, 0)
    assert list(Case.objects.order_by("number").values_list("summary", "book", "first_page", "last_page", "live")) == [
        (summary, BOOK, *pages, False) for summary, pages in zip(SUMMARIES, [(1, 2), (2, 2), (2, 3)], strict=True)
    ]
    assert offered(scans[1]) == []
    call_command("draft_cases", BOOK, out, stdout=(said := io.StringIO()))
    assert "擬出 0 案" in said.getvalue()


def test_the_desk_hands_out_the_same_sheet(scans, cataloguer, tmp_path):
    skip(start(cataloguer, scans[1]), scans[1])
    (out := tmp_path / "cases.xlsx").write_bytes(body_of(cataloguer.get(f"/admin/books/{scans[1].pk}/cases.xlsx")))
    import_paths(out)
    assert sorted(Case.objects.values_list("summary", flat=True)) == sorted(SUMMARIES[1:])


def test_the_command_names_what_is_wrong(scans, tmp_path, english):
    item = make_file_item()
    attach({f"{item.identifier}/1.tif": picture(8), "003-09-03OA-02/1.tif": picture(9)}, "--new-books")
    for book, name, cause in [
        ("003-09-03OA-07", "a.csv", "No book"),
        ("003-09-03OA-02", "a.csv", "read_pages"),
        (item.identifier, "a.csv", "only for a book"),
        (BOOK, "a.doc", "not a format"),
    ]:
        with pytest.raises(CommandError, match=cause):
            call_command("draft_cases", book, tmp_path / name)
    assert not list(tmp_path.glob("a.*"))


def test_a_corrected_line_is_kept_and_mends_the_proposal(scans, cataloguer):
    first = start(cataloguer, scans[1])
    address = f"/admin/books/{scans[1].pk}/page/"
    was = cataloguer.get(address).json()["lines"][5]["text"]
    sent = {"line": 5, "was": was, "text": was.replace("雲朵", "彩雲")}
    assert cataloguer.post(address, sent).json()["lines"][5]["text"] == sent["text"]
    assert "已有變動" in cataloguer.post(address, sent | {"text": "別人的字"}).json()["problem"]
    again = start(cataloguer, scans[1])
    assert (again["summary"], again["proposal"]) == (SUMMARIES[0].replace("雲朵", "彩雲"), first["proposal"])


def test_words_under_a_mask_stay_out_of_a_proposal(scans, cataloguer):
    start(cataloguer, scans[1])
    Scan.objects.update(width=2000, height=2000)
    x, y, width, height = (side / 2000 for side in page_text.staff_lines([scans[1].pk])[scans[1].pk][4].box)
    Mask.objects.create(scan=scans[1], x=x, y=y, width=width, height=height)
    form = desk(cataloguer, scans[1])
    assert form["summary"] == SUMMARIES[0] and "王晴天" not in form["full_text"] + form["cosigner"]


def test_only_the_staff_of_its_fonds_reach_a_book(scans, client):
    stranger, maintainer = signed_in("審核人員", fonds="001"), signed_in("權威檔維護人員")
    assert BOOK not in stranger.get("/admin/books/?fonds=003").text
    for route in ("", "page/", "propose/", "skip/", "cases.xlsx"):
        for who, status in ((stranger, 404), (maintainer, 404), (client, 302)):
            send = who.post if route in ("propose/", "skip/") else who.get
            assert send(f"/admin/books/{scans[1].pk}/{route}").status_code == status, route
    assert not ProposedCase.objects.exists()
