"""TIFFs with previews, spare channels, odd tags and rare encodings."""

import io
import random
import struct

import pytest
from PIL import Image, TiffImagePlugin

from archive.media import formats, images
from archive.models import Scan
from tests.support.factories import make_case
from tests.support.media_samples import BOOK, attach, messages, picture, write

pytestmark = pytest.mark.usefixtures("english")
PAGE, PREVIEW = ((300, 420), {}), ((280, 400), {254: 1})


def tiff_of(*frames, **options):
    saved = io.BytesIO()
    with TiffImagePlugin.AppendingTiffWriter(saved) as writer:
        for size, tags in frames:
            Image.open(io.BytesIO(picture(mode="L", size=size))).copy().save(writer, "TIFF", tiffinfo=tags, **options)
            writer.newFrame()
    return saved.getvalue()


def saved_as_tiff(image, **options):
    image.save(saved := io.BytesIO(), "TIFF", **options)
    return saved.getvalue()


def with_short(content, tag, before, after, as_tag=None):
    entry = struct.pack("<HHIH", tag, 3, 1, before)
    assert entry in content
    return content.replace(entry, struct.pack("<HHIH", as_tag or tag, 3, 1, after))


@pytest.fixture
def on_disk(tmp_path):
    return lambda content: write(tmp_path, {"page.tif": content}) / "page.tif"


def test_the_awkward_scans(db, shared):
    make_case()
    folder = shared / "data" / "awkward" / "media"
    names = ("spread-then-pages.tif", "spare-channel.tif", "old-style-jpeg.tif")
    found = messages(attach({f"{BOOK}/{page}.tif": (folder / name).read_bytes() for page, name in enumerate(names, 1)}))
    assert list(found) == [f"{BOOK}/1.tif"] and "holds 5 pages" in found[f"{BOOK}/1.tif"]
    assert sorted(Scan.objects.values_list("page", "state")) == [(2, "ready"), (3, "ready")]
    for name in names[1:]:
        darkest, lightest = Image.open(io.BytesIO(images.derive_page(folder / name, formats.TIFF).page)).getextrema()
        assert darkest < 80 and lightest > 200


@pytest.mark.parametrize(
    ("frames", "pages"), [((PREVIEW, PAGE), [1]), ((PAGE, PREVIEW), [0]), (((PAGE[0], {254: 1}),), [0])]
)
def test_a_preview_is_no_page(on_disk, frames, pages):
    path = on_disk(tiff_of(*frames))
    images.check_header(path, formats.TIFF)
    assert images.tiff_pages(path) == pages and images.derive_page(path, formats.TIFF)[2:4] == PAGE[0]


def test_no_page_is_dropped_in_silence(on_disk):
    path = on_disk(content := tiff_of(PAGE, PREVIEW, ((60, 80), {})))
    assert images.tiff_pages(path) == [0, 2] and images.derive_page(path, formats.TIFF, 2)[2:4] == (60, 80)
    with pytest.raises(formats.MediaError, match="holds 2 pages"):
        images.check_header(path, formats.TIFF)
    with pytest.raises(formats.MediaError, match="cut short"):
        images.check_header(on_disk(content[: len(content) // 3]), formats.TIFF)
    assert images.tiff_pages(on_disk(tiff_of(PAGE, big_tiff=True))) == [0]


@pytest.mark.parametrize(
    ("tag", "before", "after", "named"), [(259, 1, 34712, "compression 34712"), (262, 1, 8, "space")]
)
def test_an_encoding_that_we_cannot_read_is_not_called_damage(on_disk, tag, before, after, named):
    content = with_short(saved_as_tiff(Image.linear_gradient("L")), tag, before, after)
    with pytest.raises(formats.MediaError, match=f"cannot be read here.*{named}"):
        images.derive_page(on_disk(content), formats.TIFF)
    with pytest.raises(formats.MediaError, match="damaged"):
        images.derive_page(on_disk(content[:-5000]), formats.TIFF)


def test_a_page_that_comes_out_blank_warns_unless_its_master_is_blank(on_disk):
    clear = Image.merge("LA", [Image.linear_gradient("L"), Image.new("L", (256, 256))])
    shallow = Image.linear_gradient("L").convert("I;16")
    for image in (clear, shallow):
        assert "came out blank" in images.derive_page(on_disk(saved_as_tiff(image)), formats.TIFF).warning
    assert images.derive_page(on_disk(saved_as_tiff(Image.new("L", (99, 99), 250))), formats.TIFF).warning == ""


def test_a_warning_about_tags_is_not_passed_on(on_disk):
    content = saved_as_tiff(Image.linear_gradient("L"), tiffinfo={50_999: 7})
    for odd in (content, with_short(content, 50_999, 7, 7, as_tag=200)):
        assert images.derive_page(on_disk(odd), formats.TIFF).warning == ""


def test_any_damage_to_the_directories_is_a_plain_refusal(on_disk):
    chance, sound = random.Random(14), tiff_of(((8, 8), {254: 1}), ((9, 9), {}), ((9, 9), {}))
    refused = 0
    for _ in range(200):
        content = bytearray(sound[: chance.choice([len(sound), chance.randrange(len(sound))]) + 1])
        for _ in range(4):
            content[chance.randrange(len(content))] = chance.randrange(256)
        try:
            assert images.tiff_pages(on_disk(content))
        except formats.MediaError:
            refused += 1
    assert 0 < refused < 200
