"""What libvips and ffmpeg make of the masters."""

import io
import subprocess

import pytest
from django.core.files.storage import default_storage
from django.urls import reverse
from PIL import Image

from archive.media import ffmpeg, formats, images, store, verification
from archive.models import Scan
from tests.support.factories import make_case, make_tape
from tests.support.media_samples import BOOK, attach, body, film, image_in, messages, picture, write
from tests.support.requirements import program

pytestmark = pytest.mark.usefixtures("english")


def derive(tmp_path, content):
    made = images.derive_page(write(tmp_path, {"page[1].tif": content}) / "page[1].tif", formats.TIFF)
    return made, Image.open(io.BytesIO(made.page))


@pytest.mark.parametrize(
    ("mode", "made_as"),
    [("1", "L"), ("L", "L"), ("LA", "L"), ("P", "RGB"), ("RGB", "RGB"), ("RGBA", "RGB"), ("CMYK", "RGB")],
)
def test_every_kind_of_tiff_becomes_a_jpg_and_a_thumbnail(tmp_path, mode, made_as):
    made, page = derive(tmp_path, picture(mode=mode))
    assert (page.format, page.mode, page.size, made.in_colour) == ("JPEG", made_as, (300, 420), made_as == "RGB")
    assert page.convert("L").getpixel((10, 10)) < 60 and page.convert("L").getpixel((290, 410)) > 240
    assert Image.open(io.BytesIO(made.thumbnail)).size == (171, 240)


def test_sixteen_bit_grey_keeps_its_tone(tmp_path):
    saved = io.BytesIO()
    Image.new("I;16", (40, 40), 0x8000).save(saved, "TIFF")
    assert abs(derive(tmp_path, saved.getvalue())[1].getpixel((5, 5)) - 128) < 3


def test_a_page_comes_out_upright_with_square_pixels_and_no_metadata(tmp_path):
    saved = io.BytesIO()
    Image.open(io.BytesIO(picture(mode="L"))).save(saved, "TIFF", tiffinfo={274: 6, 270: "operator's note"})
    made, page = derive(tmp_path, saved.getvalue())
    assert page.size == (420, 300) and page.getpixel((410, 10)) < 60 and b"operator" not in made.page
    assert derive(tmp_path, picture(dpi=(200, 100)))[1].size == (300, 840)


def test_libvips_loads_nothing_that_could_refer_to_another_file():
    with pytest.raises(images.vips().Error):
        images.vips().Image.new_from_buffer(b"<svg xmlns='http://www.w3.org/2000/svg' width='9' height='9'/>", "")


@pytest.mark.parametrize("media_type", formats.VIDEO_TYPES)
def test_ffmpeg_follows_no_playlist(tmp_path, media_type):
    write(tmp_path, {"other.mpg": film(), "list": b"ffconcat version 1.0\nfile other.mpg\n"})
    with pytest.raises(formats.MediaError):
        ffmpeg.probe(tmp_path / "list", media_type)


@pytest.mark.parametrize(("encoding", "suffix"), [("mpg", "mpg"), ("ts", "mpg"), ("wmv", "wmv"), ("mp4", "mp4")])
def test_a_video_becomes_an_h264_mp4_with_a_poster(db, client, encoding, suffix):
    tape = make_tape(length=2, video_restriction="open")
    assert attach({f"{tape.identifier}.{suffix}": film(encoding)})["problems"] == []
    video = tape.videos.get()
    path = store.local_path(store.derived_path(video.master, store.PLAYABLE))
    made = ffmpeg.probe(path, formats.MP4)
    assert made.plays_as_it_is and abs(made.seconds - 2) < 0.2
    assert path.read_bytes().index(b"moov") < path.read_bytes().index(b"mdat")
    assert b"mp4a" in path.read_bytes()
    assert image_in(client.get(reverse("tape_poster", args=[tape.pk]))).size == (made.width, made.height)
    assert suffix == "mp4" or (made.width, made.height) == (192, 144)


def test_the_running_time_is_checked_against_the_file(db):
    wrong, blank = make_tape(length=3405), make_tape()
    found = messages(attach({f"{tape.identifier}.mp4": film("mp4") for tape in (wrong, blank)}))
    assert "00:00:02, but the record's running time is 00:56:45" in found[f"{wrong.identifier}.mp4"]
    assert any("no running time" in message for message in found.values())


def test_all_masters_of_a_tape_are_kept_and_the_best_is_converted(db):
    tape = make_tape(length=2)
    assert attach({f"{tape.identifier}.{suffix}": film(suffix) for suffix in ("wmv", "mpg")})["added"] == 2
    assert dict(tape.videos.values_list("master__media_type", "state")) == {formats.MPEG: "ready", formats.WMV: "spare"}


def test_everything_works_on_a_storage_without_local_paths(db, client, object_storage, settings):
    settings.YISHI_ACCEL_PREFIX = "/_protected/"
    case, tape = make_case(first_page=1, last_page=1), make_tape(length=2, video_restriction="open")
    default_storage.save(store.describe(io.BytesIO(picture()), "a").path, io.BytesIO(picture()[:9]))
    assert attach({f"{BOOK}/1.tif": picture(), f"{tape.identifier}.mpg": film()})["problems"] == []
    assert image_in(client.get(f"/iiif/image/{Scan.objects.get().pk}/full/100,/0/default.jpg")).width == 100
    assert body(client.get(reverse("tape_video", args=[tape.pk]), headers={"Range": "bytes=4-7"})) == b"ftyp"
    assert body(client.get(reverse("record_pdf", args=[case.pk]))).endswith(b"%%EOF\n")
    assert list(verification.problems()) == []
    assert not settings.MEDIA_ROOT.exists()


def test_a_case_downloads_as_one_pdf_of_its_pages(db, client, tmp_path):
    case = make_case(first_page=2, last_page=3, summary="請整修(雲朵)大橋案\\。")
    attach({f"{BOOK}/{page}.tif": picture(page, "RGB" if page == 3 else "1") for page in (1, 2, 3, 4)})
    response = client.get(reverse("record_pdf", args=[case.pk]))
    (tmp_path / "case.pdf").write_bytes(content := body(response))
    assert int(response["Content-Length"]) == len(content) and case.identifier in response["Content-Disposition"]
    info = subprocess.run([program("pdfinfo"), tmp_path / "case.pdf"], capture_output=True, text=True, check=True)
    assert info.stderr == "" and case.summary in info.stdout
    drawn = subprocess.run([program("pdftoppm"), "-r", "20", "case.pdf", "page"], cwd=tmp_path, capture_output=True)
    pages = [Image.open(path).convert("L") for path in tmp_path.glob("page-*")]
    assert (
        drawn.stderr == b"" and [page.getpixel((5, 5)) < 60 < page.getpixel((150, 200)) for page in pages] == [True] * 2
    )


def test_a_scan_with_a_blanked_stretch_is_taken_with_a_warning(db, shared):
    make_case()
    sound = (shared / "data" / "scan" / "penghu_2002_p1.tif").read_bytes()
    found = messages(attach({f"{BOOK}/1.tif": sound, f"{BOOK}/2.tif": sound[:9000] + bytes(9000) + sound[18000:]}))
    assert found == {f"{BOOK}/2.tif": "Parts of the image may be damaged. Look at it to check."}
