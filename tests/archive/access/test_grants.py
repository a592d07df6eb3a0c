"""What a grant lets its reader have, and what it does not."""

import datetime
import io

import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from PIL import ImageChops

from archive import access
from archive.access import Viewer, page_text
from archive.access.grants import watermark_name
from archive.catalogue.tree import tree
from archive.media.store import store_file
from archive.models import Attachment, Grant, GrantedView
from tests.support.factories import make_case, make_level, make_user
from tests.support.media_samples import attach_pages, edit, image_in, is_watermarked, pdf, picture, signed_in

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def own_storage(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "storage"


def granted(*pages, days=0, group=None, username=None):
    reader = make_user(group, username)
    for page in pages:
        Grant.objects.create(reader=reader, page_id=page.pk, until=access.today() + datetime.timedelta(days))
    return signed_in(user=reader)


def status(client, scan, route="scan_screen"):
    return client.get(reverse(route, args=[scan.pk])).status_code


@pytest.mark.parametrize("rule", ["readers", "closed"])
def test_a_grant_gives_a_view_of_its_record_until_its_last_day_and_no_download(rule):
    case, _other = (make_case(first_page=n, last_page=n, jpg_restriction=rule, tiff_restriction=rule) for n in (1, 2))
    scans, reader = attach_pages(1, 2), granted(case)
    assert is_watermarked(image_in(reader.get(reverse("scan_screen", args=[scans[1].pk]))))
    assert [status(reader, scans[1], route) for route in ("scan_thumbnail", "scan_page", "scan_master")] == [
        200,
        403,
        403,
    ]
    assert (status(reader, case, "record_pdf"), status(reader, scans[2])) == (403, 403)
    assert list(GrantedView.objects.values_list("record_id", "what")) == [(case.pk, "page 1")]
    assert [status(client, scans[1]) for client in (granted(case, days=-1), granted(), Client())] == [403] * 3
    edit(case, secrecy="confidential")
    assert status(reader, scans[1]) == 404


@pytest.mark.parametrize(
    ("neighbour", "alone", "with_both"),
    [
        ({"jpg_restriction": "open"}, 200, 200),
        ({"jpg_restriction": "readers"}, 403, 200),
        ({"jpg_restriction": "closed"}, 403, 200),
        ({"jpg_restriction": "closed", "live": False}, 403, 403),
        ({"secrecy": "confidential"}, 403, 403),
    ],
)
def test_on_a_shared_page_the_other_case_still_binds(neighbour, alone, with_both):
    case = make_case(first_page=1, last_page=1, jpg_restriction="closed")
    other, scan = make_case(first_page=1, last_page=1, **neighbour), attach_pages(1)[1]
    assert status(granted(case), scan) == alone
    assert status(granted(case, other), scan) == status(granted(make_level("003/09")), scan) == with_both
    assert status(granted(other), scan) == status(granted(make_level("003/08")), scan) == 403
    if neighbour == {"jpg_restriction": "readers"}:
        assert status(granted(case, group="閱覽者"), scan) == 200


def test_a_grant_covers_reading_and_matching_the_full_text_but_no_copy_of_it():
    case, other = (make_case(jpg_restriction="closed", full_text=f"雲端{word}紀要") for word in ("甲密", "乙密"))
    reader = granted(case)
    assert "甲密" in reader.get(f"/id/{case.identifier}/").text
    assert "乙密" not in reader.get(f"/id/{other.identifier}/").text
    assert "甲密" not in reader.get(f"/api/v1/records/{case.identifier}/").json()["full_text"]
    found = reader.get("/search/", {"q": "雲端"}).text
    assert "甲密" in found and "乙密" not in found
    assert other.identifier not in found
    assert not any(case.identifier in client.get("/search/", {"q": "雲端"}).text for client in (granted(), Client()))
    assert list(GrantedView.objects.values_list("record_id", "what")) == [(case.pk, "text")]


@pytest.mark.system
def test_the_watermark_names_the_reader_even_if_the_account_name_is_chinese():
    case = make_case(first_page=1, last_page=1, jpg_restriction="closed")
    scan, readers = attach_pages(1)[1], [granted(case, username=name) for name in ("雲小明", "雲小華")]
    addresses = [reverse(route, args=[scan.pk]) for route in ("scan_screen", "scan_thumbnail")]
    for content, route, more in (
        (picture(format="PNG"), "attachment_screen", []),
        (pdf((300, 420)), "attachment_page", [1]),
    ):
        file = Attachment.objects.create(record=case, file=store_file(io.BytesIO(content), "附件")).file
        addresses.append(reverse(route, args=[case.pk, file.pk, *more]))
    for address in addresses:
        assert ImageChops.difference(*(image_in(reader.get(address)) for reader in readers)).getbbox(), address
    assert watermark_name(user := make_user(username="lin")) == f"lin #{user.pk}"


def test_grants_are_not_read_for_the_anonymous_nor_for_what_is_open():
    shown, closed = (make_case(jpg_restriction=rule, full_text="雲") for rule in ("open", "closed"))
    visits = [
        (Client(), f"/id/{closed.identifier}/"),
        (Client(), "/search/?q=雲"),
        (granted(), f"/id/{shown.identifier}/"),
    ]
    with CaptureQueriesContext(connection) as queries:
        assert {client.get(address).status_code for client, address in visits} == {200}
    assert not [query for query in queries if "archive_grant" in query["sql"]]


def test_a_grant_covers_page_text_but_lifts_no_mask():
    case = make_case(first_page=1, last_page=1, jpg_restriction="closed", full_text="雲小明請願", masked_text="雲小明")
    scan, reader = attach_pages(1)[1], granted(case)
    page_text.store_lines(scan, [page_text.Line("紀要", ((0, 0, 9, 9), (10, 0, 9, 9)))])
    viewers = (Viewer.of(Grant.objects.get().reader), Viewer())
    assert [list(page_text.lines_for(viewer, [scan], tree())) for viewer in viewers] == [[scan.pk], []]
    assert GrantedView.objects.get().what == "page 1"
    assert "○○○請願" in (shown := reader.get(f"/id/{case.identifier}/").text) and "雲小明" not in shown
