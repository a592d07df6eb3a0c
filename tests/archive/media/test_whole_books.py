import io

import pytest
from django.core.management import call_command
from django.urls import reverse
from PIL import Image

from archive import jobs
from archive.media import formats
from archive.models import Scan, StoredFile, WaitingFile
from tests.support.books import pdf_of, tiff_book
from tests.support.factories import make_case, make_file_item, make_fonds
from tests.support.media_samples import BOOK, attach, body, image_in, messages, pdf, picture, signed_in
from tests.support.opening import upload_files

pytestmark = pytest.mark.django_db
PDF = pdf((60, 80), (80, 60), (50, 50))


def scans():
    return list(Scan.objects.order_by("kind", "page"))


@pytest.mark.parametrize("name, content", [(f"{BOOK}.pdf", PDF), (f"{BOOK}.tif", tiff_book(3))], ids=["pdf", "tiff"])
def test_a_book_gives_its_pages_from_one_and_its_master_only_to_staff(client, name, content):
    make_case(volume=1, first_page=1, last_page=2, tiff_restriction="open")
    assert attach({name: content})["added"] == 3
    assert attach({name: content})["unchanged"] == 3
    first, second, third = scans()
    assert [scan.page for scan in scans()] == [1, 2, 3] and StoredFile.objects.count() == 1
    sizes = [image_in(client.get(reverse("scan_page", args=[scan.pk]))).size for scan in (first, second)]
    assert sizes == [(first.width, first.height), (second.width, second.height)] and sizes[0] != sizes[1]
    assert client.get(reverse("scan_page", args=[third.pk])).status_code == 404
    master = reverse("scan_master", args=[first.pk])
    assert client.get(master).status_code == signed_in("閱覽者").get(master).status_code == 403
    assert body(signed_in("建檔人員").get(master)) == content
    call_command("verify", stdout=io.StringIO())


def test_a_book_without_cases_needs_the_flag_and_stays_closed(client):
    make_fonds()
    files = {f"{BOOK}.pdf": PDF, f"公報/{BOOK}/0007.tif": picture(), "999-01-01OA-01.pdf": PDF}
    assert "--new-books" in messages(attach(files))[f"{BOOK}.pdf"] and not scans()
    report = attach(files, "--new-books")
    assert (report["added"], report["unmatched"]) == (4, 1)
    assert [(scan.kind, scan.page) for scan in scans()] == [("gazette", 7), *(("proceedings", n) for n in (1, 2, 3))]
    address = reverse("scan_thumbnail", args=[scans()[1].pk])
    assert client.get(address).status_code == 404
    make_case(volume=1, first_page=1, last_page=1, case_type="proceedings")
    assert client.get(address).status_code == 200


def test_a_file_item_arrives_whole():
    assert attach({f"{make_file_item().identifier}.tif": tiff_book(2)})["added"] == 2


def test_another_copy_replaces_a_book_whole_or_not_at_all():
    make_case(volume=1)
    attach({f"{BOOK}.tif": tiff_book(2)})
    report = attach({f"{BOOK}.pdf": PDF, f"{BOOK}-0001.jpg": picture(mode="L", format="JPEG")})
    assert (report["added"], report["replaced"], report["refused"]) == (0, 0, 2)
    report = attach({f"{BOOK}.pdf": PDF}, "--replace")
    assert (report["added"], report["replaced"]) == (1, 2)
    assert attach({f"{BOOK}-0002.tif": picture()}, "--replace")["replaced"] == 1
    assert [scan.frame for scan in scans()] == [0, None, 2]


def test_bad_books_get_a_plain_message_and_the_rest_go_on(settings, monkeypatch):
    settings.LANGUAGE_CODE = "en"
    monkeypatch.setattr(formats, "MAX_BOOK_PAGES", 3)
    make_fonds()
    tree = [("/Type/Catalog/Pages 2 0 R", None), ("/Type/Pages/Count 0/Kids[]", None)]
    lock = (f"/Filter/Standard/V 1/R 2/P -4/O<{'ab' * 32}>/U<{'cd' * 32}>", None)
    bad = {
        "02.pdf": (pdf_of([*tree, lock], "/Encrypt 3 0 R/ID[<00><00>]"), "encrypted"),
        "03.pdf": (PDF[: len(PDF) * 3 // 4], "cut short"),
        "04.tif": (tiff_book(3)[:-150], "cut short"),
        "05.tif": (tiff_book(4), "limit of 3 pages"),
        "06.pdf": (picture(), "but it is TIFF"),
        "07.pdf": (pdf_of(tree), "damaged"),
    }
    files = {BOOK[:-2] + name: content for name, (content, _words) in bad.items()}
    report = attach(files | {f"{BOOK}.pdf": PDF}, "--new-books")
    assert (report["added"], report["refused"], StoredFile.objects.count()) == (3, 6, 1)
    for name, (_content, words) in bad.items():
        assert words in messages(report)[BOOK[:-2] + name]


def test_a_cataloguers_book_waits_on_the_pages_of_published_cases():
    make_case(volume=1, first_page=2, last_page=2)
    upload_files(signed_in("建檔人員"), {"會議紀錄.pdf": PDF}, book=BOOK)
    assert [scan.page for scan in scans()] == [1, 3]
    waiting, reviewer = WaitingFile.objects.get(), signed_in("審核人員")
    preview = Image.open(io.BytesIO(reviewer.get(reverse("media_waiting_file", args=[waiting.pk])).content))
    assert preview.width > preview.height
    reviewer.post(reverse("media_waiting"), {"file": waiting.pk, "admit": ""})
    jobs.run_pending()
    assert (scans()[1].width, scans()[1].height) == preview.size
