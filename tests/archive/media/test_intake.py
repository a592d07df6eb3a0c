"""`yishi attach_media`: matching, storing and reporting."""

import hashlib
import io
import os
import subprocess

import pytest
from django.core.files.storage import default_storage
from django.core.management import CommandError, call_command
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from archive import jobs
from archive.media import conversion, formats, intake, store, verification
from archive.media.matching import tape_spellings
from archive.models import Job, Scan, StoredFile, Video
from tests.support.factories import make_case, make_file_item, make_tape
from tests.support.media_samples import BOOK, attach, attach_pages, film, messages, picture, write

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("english")]
PAGE = f"{BOOK}/0001.tif"
JPG = picture(1, "L", format="JPEG")


def stored(name):
    with default_storage.open(name) as file:
        return file.read()


def everything(settings):
    rows = [list(model.objects.order_by("pk").values()) for model in (StoredFile, Scan, Video, Job)]
    return rows, {path: path.stat().st_mtime_ns for path in settings.MEDIA_ROOT.rglob("*")}


def test_files_are_matched_by_name_and_running_again_changes_nothing(tmp_path, settings):
    make_case(first_page=9, last_page=11)
    make_case(first_page=11, last_page=11)
    make_case(volume=96, case_type="gazette", supplied_scan_number="0-09-0-04-1901")
    item = make_file_item(identifier="0030180162007", page_count=1)
    tape = make_tape("003/07/02OA/37", "T0", length=2)
    files = {
        f"{BOOK}/0009.tif": picture(9),
        f"disc 2/{BOOK}-0010.JPG": JPG,
        "003-09-030A-01/TIFF/11.tiff": picture(11),
        "0-09-0-04-1901.tif": picture(1901),
        "0030180162007/001.tif": picture(1),
        "07-02OA37-T-1.mpg": film(),
        f"{BOOK}/Thumbs.db": b"x",
        f"{BOOK}/._0009.tif": b"x",
    }
    folder = write(tmp_path / "in", files)
    report = attach(folder)
    assert (report["added"], report["problems"], report["missing_pages"]) == (6, [], [])
    assert set(Scan.objects.values_list("book", "page", "state")) == {
        *((BOOK, page, "ready") for page in (9, 10, 11)),
        ("0-09-0-04", 1901, "ready"),
        (str(item.pk), 1, "ready"),
    }
    assert tape.videos.get().state == "ready"
    master = Scan.objects.get(page=9).master
    assert (stored(master.path), master.sha256) == (picture(9), hashlib.sha256(picture(9)).hexdigest())

    before = everything(settings)
    assert attach(folder) == report | {"added": 0, "unchanged": 6, "opened": []}
    assert everything(settings) == before


def test_a_folder_decides_between_gazette_and_proceedings(tmp_path):
    make_case()
    make_case(case_type="gazette")
    write(tmp_path / "in", {PAGE: picture(1), f"議事錄/{PAGE}": picture(2), f"公報/{BOOK}-0002.tif": picture(3)})
    assert attach(tmp_path / "in" / "議事錄" / BOOK)["added"] == 1
    big5 = os.fsdecode("公報".encode("cp950"))
    (tmp_path / "in" / "公報").rename(tmp_path / "in" / big5)
    assert list(messages(attach(tmp_path / "in"))) == [PAGE]
    assert set(Scan.objects.values_list("kind", "page")) == {("proceedings", 1), ("gazette", 2)}


def test_unmatched_files_and_missing_pages_are_reported():
    case = make_case(first_page=1, last_page=6)
    unscanned = make_case(first_page=7, last_page=7)
    item = make_file_item(page_count=3)
    strangers = ["003-09-03OA-02/0001.tif", f"公報/{PAGE}", "cover.jpg", "notes.txt", "01-01OA01-D1-1.mpg"]
    files = {PAGE: picture(), f"{BOOK}/0003.tif": picture(), f"{item.identifier}/002.tif": picture()}
    report = attach(files | dict.fromkeys(strangers, picture()))
    assert (report["added"], report["unmatched"], set(messages(report))) == (3, 5, set(strangers))
    gaps = {gap["identifier"]: gap["pages"] for gap in report["missing_pages"]}
    assert gaps == {case.identifier: "2, 4–6", unscanned.identifier: "7", item.identifier: "1, 3"}
    assert StoredFile.objects.count() == 1


def two_pages():
    saved, page = io.BytesIO(), Image.new("1", (50, 50))
    page.save(saved, "TIFF", save_all=True, append_images=[page])
    return saved.getvalue()


def test_bad_files_are_reported_by_name_and_the_rest_go_on(monkeypatch, tmp_path):
    make_case()
    tapes = [make_tape().identifier for _ in range(4)]
    monkeypatch.setattr(formats, "MAX_SCAN_BYTES", formats.MEGABYTE)
    uncompressed = picture(5, "L", compression="raw")
    bad = {
        f"{BOOK}/0002.tif": (b"", "empty"),
        f"{BOOK}/0003.tif": (JPG, "named as TIFF, but it is JPEG"),
        f"{BOOK}/0004.tif": (b"II*\0" + b"\xff" * 100, "damaged"),
        f"{BOOK}/0005.tif": (uncompressed[: len(uncompressed) // 2], "damaged"),
        f"{BOOK}/0006.jpg": (JPG[: len(JPG) // 2], "damaged"),
        f"{BOOK}/0007.tif": (picture() + bytes(formats.MEGABYTE), "limit of 1 MB"),
        f"{BOOK}/0008.tif": (picture(size=(8, 30_001)), "30,000 a side"),
        f"{BOOK}/0009.tif": (two_pages(), "holds 2 pages"),
        f"{BOOK}/0010.jpg": (b"<svg xmlns='http://www.w3.org/2000/svg'/>", "is not one"),
        f"{tapes[0]}.mpg": (b"#EXTM3U\n#EXTINF:1,\nother.mpg\n", "is not one"),
        f"{tapes[1]}.mpg": (film()[:14] + bytes(5000), "damaged"),
        f"{tapes[2]}.mp4": (film("mp4", 6)[: len(film("mp4", 6)) // 3], "cut short"),
        f"{tapes[3]}.wmv": (film(), "named as WMV, but it is MPEG-2"),
    }
    folder = write(tmp_path / "in", {PAGE: picture()} | {name: content for name, (content, _why) in bad.items()})
    for added in (1, 0):
        report = attach(folder)
        assert set(messages(report)) == set(bad)
        for name, (_content, why) in bad.items():
            assert why in messages(report)[name], name
        assert (report["added"], report["refused"]) == (added, len(bad))
    assert list(Scan.objects.filter(state="ready").values_list("page", flat=True)) == [1]
    assert attach({f"{BOOK}/0005.tif": uncompressed})["problems"] == []
    assert Scan.objects.get(page=5).state == "ready"


def test_a_master_is_replaced_only_on_request_and_is_kept_even_then():
    make_case()
    first = attach_pages(1)[1].master
    assert "not replaced" in messages(attach({PAGE: picture(2)}))[PAGE]
    assert attach({PAGE: picture(2, "L", compression="raw")[:9000]}, "--replace")["refused"] == 1
    assert Scan.objects.get().master == first
    assert attach({PAGE: picture(2)}, "--replace")["replaced"] == 1
    assert (stored(Scan.objects.get().master.path), stored(first.path)) == (picture(2), picture(1))


@pytest.mark.parametrize("folders", [("a", "b"), ("b", "a")])
def test_a_tiff_is_the_master_of_a_page_that_also_has_a_jpg(folders):
    make_case()
    files = {f"{folders[0]}/{PAGE}": picture(), f"{folders[1]}/{BOOK}/0001.jpg": JPG}
    assert attach(files)["refused"] == 0
    assert attach(files)["unchanged"] == 2
    assert (Scan.objects.get().master.media_type, Scan.objects.get().state) == ("image/tiff", "ready")


def test_a_page_taken_in_by_someone_else_meanwhile_is_judged_again(monkeypatch):
    make_case()
    real = conversion.in_parallel

    def overtaken(work, items):
        monkeypatch.setattr(conversion, "in_parallel", real)
        attach({PAGE: picture(2)})
        return real(work, items)

    monkeypatch.setattr(conversion, "in_parallel", overtaken)
    assert "not replaced" in messages(attach({PAGE: picture(1)}))[PAGE]
    assert stored(Scan.objects.get().master.path) == picture(2)


def test_conversion_can_be_left_to_the_worker(client):
    case = make_case(first_page=1, last_page=1)
    assert attach({PAGE: picture()}, "--no-wait")["waiting"] == 1
    assert "處理中" in client.get(f"/id/{case.identifier}/").text
    jobs.run_pending()
    assert "data-viewer" in client.get(f"/id/{case.identifier}/").text


def test_an_interrupted_run_records_nothing_and_the_next_finishes(monkeypatch):
    make_case()
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(conversion, "queue_scans", lambda *args: (_ for _ in ()).throw(KeyboardInterrupt))
        attach({PAGE: picture()})
    assert not StoredFile.objects.exists() and not Scan.objects.exists()
    assert attach({PAGE: picture()})["added"] == 1
    assert list(verification.problems()) == []


def test_a_half_written_file_never_bears_its_name():
    class Failing(io.BytesIO):
        def read(self, size=-1):
            if self.tell():
                raise OSError("The disk is full")
            return super().read(5)

    with pytest.raises(OSError):
        store.put("masters/abc/file", Failing(b"0123456789"))
    assert default_storage.listdir("") == (["masters"], [])
    assert default_storage.listdir("masters/abc") == ([], [])


def test_verify_finds_changed_and_lost_files_and_they_can_be_mended(settings):
    make_case()
    scans = attach_pages(1, 2, 3)
    (settings.MEDIA_ROOT / scans[1].master.path).write_bytes(picture(1)[:-1] + b"?")
    default_storage.delete(scans[2].master.path)
    default_storage.delete(store.derived_path(scans[3].master, store.THUMBNAIL))
    changed, lost, derived = verification.problems()
    assert "0001.tif has changed" in changed and "0002.tif is missing" in lost and "from 0003.tif" in derived

    default_storage.delete(scans[1].master.path)
    attach({f"{BOOK}/{page:04d}.tif": picture(page) for page in scans})
    call_command("repair_media", stdout=io.StringIO())
    assert list(verification.problems()) == []


def test_a_folder_without_any_match_is_an_error(tmp_path):
    for folder in (tmp_path / "nowhere", write(tmp_path / "in", {"a.txt": b"a"})):
        with pytest.raises(CommandError, match=folder.name):
            call_command("attach_media", folder, stdout=io.StringIO())


def test_the_command_names_a_bad_file_and_exits_non_zero(yishi, tmp_path):
    make_case(first_page=1, last_page=2)
    folder = write(tmp_path / "in", {PAGE: picture(), f"{BOOK}/0002.tif": b""})
    os.mkfifo(folder / BOOK / "0003.tif")
    ended = subprocess.run(**yishi("attach_media", folder), capture_output=True)
    assert ended.returncode == 1 and "Traceback" not in ended.stderr
    assert f"{BOOK}/0002.tif: " in ended.stdout and f"{BOOK}/0003.tif: " in ended.stdout
    assert Scan.objects.get().state == "ready"


@pytest.mark.parametrize("name", ["07-02OA37-T-1", "07-020A37-T0-1", "07-02oa37-t-1", "003-07-02OA37-TO-1"])
def test_spellings_of_a_tape_number(name):
    assert {"07-02OA37-T0-1", "07-02OA37-T-1"} <= set(tape_spellings(name))


@given(st.text(max_size=20))
def test_any_name_can_be_reported(name):
    assert tape_spellings(name)[0] == name
    assert intake.legible(intake.PurePath(name)).isprintable()
