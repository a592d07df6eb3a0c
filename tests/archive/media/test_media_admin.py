import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from wagtail.models import PageLogEntry

from archive import jobs
from archive.editing.roles import group_for_fonds
from archive.media import verification
from archive.models import Scan, StoredFile, Upload
from tests.support.factories import make_case, make_fonds, make_tape, make_user
from tests.support.media_samples import BOOK, attach, attach_pages, film, picture, signed_in

pytestmark = pytest.mark.django_db


def upload(client, files, field="chosen", **fields):
    sent = [SimpleUploadedFile(name, content) for name, content in files.items()]
    return client.post(reverse("media_upload"), {field: sent, **fields}, follow=True)


def test_a_cataloguer_uploads_and_reads_the_report(settings):
    settings.FILE_UPLOAD_MAX_MEMORY_SIZE = 1000
    case, tape, client = (
        make_case(first_page=1, last_page=3, live=False),
        make_tape(length=2, live=False),
        signed_in("建檔人員"),
    )
    files = {
        f"{BOOK}-0001.tif": picture(),
        f"{BOOK}-0002.tif": b"",
        f"{tape.identifier}.mp4": film("mp4"),
        "<b>.tif": b"x",
    }
    report = upload(client, files)
    assert "尚有 2 個檔案等候轉檔" in report.text
    jobs.run_pending()
    text = client.get(report.request["PATH_INFO"]).text
    assert "等候轉檔" not in text and "0002.tif" in text and "&lt;b&gt;.tif" in text
    assert case.identifier in text and "2–3" in text
    assert Scan.objects.get().state == tape.videos.get().state == "ready"
    assert signed_in("建檔人員").get(report.request["PATH_INFO"]).status_code == 404


def test_the_book_comes_from_a_folder_or_from_the_form():
    make_case()
    make_case(case_type="gazette")
    client = signed_in("建檔人員")
    upload(client, {"0001.tif": picture(1)}, book=BOOK, kind="公報")
    upload(client, {"0002.tif": picture(2)}, "folder", paths=json.dumps([f"議事錄/{BOOK}/0002.tif"]))
    for paths in ("[null]", '["\\ud800\\u0000/../3.tif"]', '["/"]', "{}", "not JSON"):
        assert upload(client, {"0003.tif": picture(3)}, "folder", paths=paths).status_code == 200
    assert set(Scan.objects.values_list("kind", "page")) == {("gazette", 1), ("proceedings", 2)}
    assert "請至少選擇一個檔案" in upload(client, {}).text


def test_uploads_need_the_permission_and_stay_within_the_user_s_fonds():
    case, tape, outsider = make_case(first_page=1, last_page=1), make_tape(), make_user()
    outsider.groups.add(group_for_fonds("審核人員", make_fonds("005a")))
    files = {f"{BOOK}-0001.tif": picture(), f"{tape.identifier}.mp4": film("mp4")}
    for group in ("權威檔維護人員", "閱覽者"):
        upload(signed_in(group), files)
    assert not Upload.objects.exists()
    client = signed_in(user=outsider)
    assert "無法對應 2 個" in upload(client, files).text
    assert not StoredFile.objects.exists()
    assert client.get(reverse("media_record", args=[case.pk])).status_code == 404


def test_only_a_reviewer_replaces_or_takes_off_a_scan():
    case = make_case(first_page=1, last_page=2)
    scan, address = attach_pages(1)[1], reverse("media_record", args=[case.pk])
    for group, allowed in (("建檔人員", False), ("審核人員", True)):
        client = signed_in(group)
        assert address in client.get(reverse("wagtailadmin_pages:edit", args=[case.pk])).text
        assert "缺頁：2" in client.get(address).text
        upload(client, {f"{BOOK}-0001.tif": picture(2)}, replace="on")
        assert (Scan.objects.get().master != scan.master) == allowed
        client.post(address, {"remove": scan.pk})
        assert Scan.objects.exists() != allowed
    assert PageLogEntry.objects.filter(page_id=case.pk, action="yishi.take_off_file").count() == 1
    assert StoredFile.objects.count() == 2 and list(verification.problems()) == []


def test_taking_off_a_video_brings_out_the_spare():
    tape, client = make_tape(length=2), signed_in("審核人員")
    attach({f"{tape.identifier}.{suffix}": film(suffix) for suffix in ("mp4", "wmv")})
    client.post(reverse("media_record", args=[tape.pk]), {"remove": tape.videos.get(state="ready").pk})
    jobs.run_pending()
    assert list(tape.videos.values_list("master__media_type", "state")) == [("video/x-ms-wmv", "ready")]
