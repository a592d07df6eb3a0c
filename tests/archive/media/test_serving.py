"""Ranges, the hand-off to nginx, attachments, and what the record page pays."""

import io

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from hypothesis import given
from hypothesis import strategies as st

from archive.media import formats, store
from archive.media.responses import Unsatisfiable, read_range
from archive.media.store import store_file
from archive.media.views import tapes
from archive.models import Attachment, StoredFile
from tests.support.factories import make_case, make_file_item, make_tape
from tests.support.media_samples import (
    attach,
    attach_pages,
    body,
    edit,
    film,
    image_in,
    is_watermarked,
    pdf,
    picture,
    signed_in,
)

pytestmark = pytest.mark.django_db


@pytest.fixture
def tape():
    made = make_tape(video_restriction="open")
    attach({f"{made.identifier}.mp4": film("mp4")})
    return made


def test_range_requests(client, tape, monkeypatch):
    address = reverse("tape_video", args=[tape.pk])
    response = client.get(address)
    whole = body(response)
    assert (response["Accept-Ranges"], int(response["Content-Length"])) == ("bytes", len(whole))
    end = len(whole) - 1
    for header, first, last in [("0-0", 0, 0), ("100-", 100, end), ("-10", end - 9, end), ("5-99999999", 5, end)]:
        part = client.get(address, headers={"Range": f"bytes={header}", "If-Range": response["ETag"]})
        assert (part.status_code, part["Content-Range"]) == (206, f"bytes {first}-{last}/{len(whole)}")
        assert body(part) == whole[first : last + 1]
    assert client.get(address, headers={"Range": f"bytes={len(whole)}-"}).status_code == 416
    assert client.get(address, headers={"Range": "bytes=0-9", "If-Range": '"another"'}).status_code == 200
    assert client.head(address)["Content-Length"] == str(len(whole))
    monkeypatch.setattr(tapes, "PLAYER_RANGE", 1000)
    assert body(client.get(address, headers={"Range": "bytes=10-"})) == whole[10:1010]
    assert body(client.get(reverse("tape_download", args=[tape.pk]), headers={"Range": "bytes=10-"})) == whole[10:]


@given(st.text("0123456789-, ", max_size=8), st.integers(1, 500))
def test_any_range_is_within_the_file(text, size):
    try:
        part = read_range(f"bytes={text}", size)
    except Unsatisfiable:
        return
    assert part is None or 0 <= part[0] <= part[1] < size


def test_a_video_is_never_read_into_memory(client, tape):
    with store.local_path(store.derived_path(tape.videos.get().master, store.PLAYABLE)).open("ab") as file:
        file.truncate(8 * 1024 * formats.MEGABYTE)
    response = client.get(reverse("tape_video", args=[tape.pk]))
    assert int(response["Content-Length"]) == 8 * 1024 * formats.MEGABYTE
    assert len(next(response.streaming_content)) <= formats.MEGABYTE


def test_the_transfer_is_handed_to_nginx_only_after_the_check(client, tape, settings):
    settings.YISHI_ACCEL_PREFIX = "/_protected/"
    address = reverse("tape_video", args=[tape.pk])
    response = client.get(address)
    assert (response.content, response["Content-Type"]) == (b"", "video/mp4")
    assert (settings.MEDIA_ROOT / response["X-Accel-Redirect"].removeprefix("/_protected/")).is_file()
    edit(tape, video_restriction="closed")
    assert "X-Accel-Redirect" not in client.get(address)


@pytest.mark.parametrize(
    ("name", "content", "served_as"),
    [
        ("說明.pdf", b"%PDF-1.4\n", "application/pdf"),
        ("page.html", b"<script>alert(1)</script>", "application/octet-stream"),
        ("drawing.svg", b"<svg onload='alert(1)'/>", "application/octet-stream"),
        ("false.pdf", b"<html>", "application/octet-stream"),
    ],
)
def test_an_attachment_is_only_ever_a_download(client, name, content, served_as):
    case, file = make_case(), store_file(io.BytesIO(content), name)
    Attachment.objects.create(record=case, file=file, title='"<i>圖\r\n說/明')
    response = client.get(reverse("attachment", args=[case.pk, file.pk]))
    assert (body(response), response["Content-Type"]) == (content, served_as)
    assert (
        response["Content-Disposition"].startswith("attachment;") and "sandbox" in response["Content-Security-Policy"]
    )
    assert "&lt;i&gt;圖" in client.get(f"/id/{case.identifier}/").text


def test_an_attached_picture_that_may_only_be_viewed(client):
    case = make_case(jpg_restriction="no_print")
    sound = picture(size=(1500, 2100), format="PNG")
    files = [store_file(io.BytesIO(content), "圖.png") for content in (sound, sound[:60], b"%PDF-1.4")]
    for file in files:
        Attachment.objects.create(record=case, file=file)
    shown, *others = (client.get(reverse("attachment_screen", args=[case.pk, file.pk])) for file in files)
    image = image_in(shown)
    assert image.size == (1000, 1400) and is_watermarked(image)
    assert [response.status_code for response in others] == [404, 404]


def attached_for_viewing(content):
    case, file = make_case(jpg_restriction="no_print"), store_file(io.BytesIO(content), "文.pdf")
    Attachment.objects.create(record=case, file=file, title="<i>報告")
    return reverse("attachment_pages", args=[case.pk, file.pk])


def test_an_attached_pdf_that_may_only_be_viewed_is_read_page_by_page(client):
    reader = attached_for_viewing(pdf((595, 842), (3000, 1500)))
    for asked, shown in (("", 1), ("2", 2), ("99", 2), ("二", 1)):
        text = client.get(reader, {"page": asked}).text
        assert f'src="{reader}{shown}.jpg"' in text and "&lt;i&gt;報告" in text and "<i>" not in text
    upright, wide = (image_in(client.get(f"{reader}{number}.jpg")) for number in (1, 2))
    assert (upright.size, wide.size) == ((989, 1400), (1400, 700))
    assert is_watermarked(upright) and is_watermarked(wide)
    assert max(upright.getpixel((5, 5))) < 60 < min(upright.getpixel((980, 5)))
    assert [client.get(f"{reader}{number}.jpg").status_code for number in (0, 3)] == [404, 404]


def test_a_damaged_pdf_says_so_and_another_file_has_no_pages(client):
    damaged, other = attached_for_viewing(pdf((595, 842))[:200]), attached_for_viewing(picture(format="PNG"))
    assert "已損毀或設有密碼" in client.get(damaged).text
    assert {client.get(address).status_code for address in (f"{damaged}1.jpg", other, f"{other}1.jpg")} == {404}


def test_only_the_published_version_s_attachments_are_public(client):
    tape, other = make_tape(), make_case()
    old, new = (store_file(io.BytesIO(text), "secret name.pdf") for text in (b"%PDF-old", b"%PDF-new"))
    staff = signed_in("建檔人員")

    def statuses(visitor, record=tape):
        return [visitor.get(reverse("attachment", args=[record.pk, file.pk])).status_code for file in (old, new)]

    edit(tape, attachments=[Attachment(file=old)])
    edit(tape, attachments=[Attachment(file=new, title="新附件")], publish=False)
    assert (statuses(client), statuses(staff), statuses(staff, other)) == ([200, 404], [200, 200], [404, 404])
    text = client.get(f"/id/{tape.identifier}/").text
    assert "附件 1" in text and "新附件" not in text and "secret name" not in text
    assert "新附件" in staff.get(reverse("wagtailadmin_pages:view_draft", args=[tape.pk])).text
    edit(tape, attachments=[Attachment(file=new)])
    assert statuses(client) == [404, 200]


def test_a_file_is_stored_once_and_an_empty_one_is_refused(tmp_path):
    (tmp_path / "a").write_bytes(b"same")
    assert store_file(tmp_path / "a", "a.txt") == store_file(io.BytesIO(b"same"), "../b\0.txt")
    with pytest.raises(formats.MediaError):
        store_file(io.BytesIO(), "empty.pdf")
    assert StoredFile.objects.count() == 1


def test_a_record_without_files_costs_one_query_and_loads_nothing(client):
    for record in (make_case(), make_case(first_page=1, last_page=3), make_tape(), make_file_item()):
        with CaptureQueriesContext(connection) as queries:
            text = client.get(f"/id/{record.identifier}/").text
        tables = ("archive_scan", "archive_video", "archive_attachment", "archive_pagespan")
        assert sum(any(table in query["sql"] for table in tables) for query in queries) == 1
        assert "static/media/" not in text


def test_a_long_case_costs_no_more_queries_than_a_short_one(client):
    cases = [
        make_case(first_page=1, last_page=1),
        make_case(first_page=1, last_page=1),
        make_case(first_page=2, last_page=20),
    ]
    make_case()
    attach_pages(*range(1, 21))
    counts = []
    for case in cases:
        with CaptureQueriesContext(connection) as queries:
            client.get(f"/id/{case.identifier}/")
        counts.append(len(queries))
    assert counts[1] == counts[2]
