import subprocess

import pypdfium2
import pytest
from django.core.files.storage import default_storage
from django.core.management import CommandError, call_command
from django.urls import reverse

from archive import jobs
from archive.access.page_text import staff_lines, store_lines, text_of
from archive.media import store
from archive.models import Job, PageText, Scan
from archive.reading import pages
from archive.reading.text_layer import is_sound
from tests.support.books import lines_of, read_pages, text_pdf
from tests.support.factories import make_case
from tests.support.media_samples import BOOK, attach, attach_pages, body
from tests.support.requirements import program

pytestmark = pytest.mark.django_db
FIRST, SECOND = ["案由：建請縣府整修雲朵溪堤防", "以利排水。"], ["決議：照案通過"]


@pytest.fixture
def case():
    made = make_case(volume=1, first_page=1, last_page=2)
    attach({f"{BOOK}.pdf": text_pdf(FIRST, SECOND)})
    return made


def test_a_text_layer_is_read_once_and_exported(case, tmp_path):
    with pytest.raises(CommandError, match="read_pages"):
        call_command("export_text", BOOK, tmp_path)
    assert read_pages(BOOK)["layer"] == 2
    assert read_pages()["read"] == 0
    assert read_pages("--again")["read"] == 2
    call_command("export_text", BOOK, tmp_path / "text", verbosity=0)
    assert [path.read_text().split() for path in sorted(tmp_path.glob("text/*"))] == [FIRST, SECOND]
    scan = Scan.objects.get(page=1)
    x, y, width, height = (side * 595 / scan.width for side in staff_lines([scan.pk])[scan.pk][0].boxes[2])
    assert (x, y, width, height) == pytest.approx((60, 100, 20, 20), abs=4)


def test_new_pages_are_read_in_the_background_and_a_killed_job_goes_on(case, monkeypatch):
    job, read, keep = Job.objects.get(handler=pages.HANDLER), [], pages.page_text.store_lines

    def dying(scan, *rest):
        read.append(scan.page)
        if read == [1, 2]:
            raise KeyboardInterrupt
        keep(scan, *rest)

    monkeypatch.setattr(pages.page_text, "store_lines", dying)
    assert job.in_background
    with pytest.raises(KeyboardInterrupt):
        jobs.run_pending()
    job.refresh_from_db()
    assert (job.done, job.total) == (1, 2)
    pages.queue_reading(Scan.objects.values_list("pk", flat=True))
    jobs.run_pending()
    assert read == [1, 2, 2] and PageText.objects.count() == 2


def test_without_the_extra_the_rest_is_read_and_the_command_says_what_to_install(case, monkeypatch):
    monkeypatch.setattr(pages, "has_ocr", lambda: False)
    attach_pages(3)
    with pytest.raises(CommandError, match=r"yishi\[ocr\]"):
        call_command("read_pages", verbosity=0)
    assert PageText.objects.count() == 2


@pytest.mark.parametrize("name", ["003-09-03OA-07", "\0", "../x", "公報/" + BOOK])
def test_an_unknown_book_is_named(case, name):
    with pytest.raises(CommandError, match="找不到"):
        call_command("read_pages", name)


def test_vertical_tiers_in_a_text_layer_are_put_in_order(case):
    upper = ["第一號提案人王大明", "案由請修築產業道路", "決議送請縣政府辦理"]
    lower = ["第二號提案人李小華", "案由請增設社區路燈", "決議照審查意見通過"]
    page = lines_of(*lower, left=500, top=400, vertical=True)[::-1] + lines_of(*upper, left=500, vertical=True)
    attach({f"{BOOK}.pdf": text_pdf(page)}, "--replace")
    read_pages()
    assert text_of(staff_lines([pk := Scan.objects.get(page=1).pk])[pk]).split() == upper + lower


def test_words_under_a_black_bar_are_not_taken_from_the_text_layer(case):
    report = attach({f"{BOOK}.pdf": text_pdf(["請願人王大明等"], drawn="80 720 60 24 re f")}, "--replace")
    assert [problem["level"] for problem in report["problems"]] == ["warning"]
    read_pages()
    assert text_of(staff_lines([pk := Scan.objects.get(page=1).pk])[pk]) == "請願人○○○等"


def test_a_page_that_cannot_be_read_is_named_and_the_rest_go_on(case):
    default_storage.delete(store.page_path(Scan.objects.get(page=1)))
    report = read_pages()
    assert (report["read"], [problem["page"] for problem in report["problems"]]) == (1, [f"{BOOK}/0001"])


def test_a_cases_pdf_carries_the_text(case, client):
    read_pages()
    with pypdfium2.PdfDocument(body(client.get(reverse("record_pdf", args=[case.pk])))) as document:
        assert [page.get_textpage().get_text_range().split() for page in document] == [FIRST, SECOND]


@pytest.mark.parametrize(
    "text, sound",
    [
        ("建請市府改善下營文小二公園孩童遊戲設施，預算NT$3,000。", True),
        ("MinutesofthefirstsessionApril1991.", True),
        ("ύѱ᝼཮ಃ΋ۛಃ΋ԛᖏਔ཮ಃΒԛ", False),
        ("¥xÆW¬ÙÄ³·|", False),
        ("㐁㐂㐃龘龖龗齾齉", False),
        ("!\"#$%&'()*+!#$", False),
    ],
)
def test_a_garbled_layer_is_not_trusted(text, sound):
    assert is_sound(text) == sound


@pytest.mark.system
def test_the_command_reads_on_several_processes(yishi):
    make_case(volume=1)
    attach({f"{BOOK}.pdf": text_pdf(*([f"第{number}頁"] for number in range(41)))})
    ran = subprocess.run(**yishi("read_pages", "--json"), capture_output=True, check=True)
    assert '"read": 41' in ran.stdout and PageText.objects.count() == 41


@pytest.mark.system
def test_poppler_reads_the_text_of_a_cases_pdf(case, client):
    store_lines(Scan.objects.get(page=1), lines_of(*FIRST, size=60, left=900, vertical=True))
    pdf = body(client.get(reverse("record_pdf", args=[case.pk])))
    ran = subprocess.run([program("pdftotext"), "-", "-"], input=pdf, capture_output=True, check=True)
    assert ran.stdout.decode().split() == FIRST
