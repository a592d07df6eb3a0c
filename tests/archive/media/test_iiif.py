import json

import jsonschema
import pytest
from django.urls import reverse
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageChops, ImageStat

from archive.media.image_requests import MAX_AREA, BadImageRequest, read_request
from archive.models import Scan, Segment
from tests.support.factories import make_case, make_file_item, make_tape
from tests.support.media_samples import BOOK, attach, attach_pages, film, image_in, is_watermarked, picture, signed_in

pytestmark = pytest.mark.django_db
SEGMENTS = [Segment(("甲", "乙"), 0, 1, topic="<b>水利</b> --> &\n\n道路"), Segment(("丙",), 1, 2)]


@pytest.fixture
def manifest(client, shared):
    validator = jsonschema.Draft7Validator(json.loads((shared / "schemas" / "iiif_3_0.json").read_text()))

    def fetch(record):
        response = client.get(reverse("iiif_manifest", args=[record.identifier]))
        assert response["Access-Control-Allow-Origin"] == "*" and "presentation/3" in response["Content-Type"]
        document = json.loads(response.content)
        validator.validate(document)
        assert not validator.is_valid(document | {"label": "bare text"})
        return document

    return fetch


def test_the_manifest_of_a_case_leads_to_its_images(manifest, client):
    case = make_case(first_page=1, last_page=3, date_start="1991-04-00")
    make_case(first_page=2, last_page=2, jpg_restriction="no_print")
    make_case(first_page=3, last_page=3, jpg_restriction="readers")
    attach_pages(1, 2, 3, 4, size=(1500, 2100))
    found = manifest(case)
    assert (found["label"], found["viewingDirection"]) == ({"zh-Hant": [case.summary]}, "right-to-left")
    *shown, closed = found["items"]
    notice = client.get(closed["items"][0]["items"][0]["body"]["id"])
    assert "限閱" in closed["summary"]["zh-Hant"][0] and "限閱" in notice.text and "/iiif/image/" not in str(closed)
    assert notice["Access-Control-Allow-Origin"] == "*" and client.get("/iiif/notices/view.svg").status_code == 404
    for canvas, size in zip(shown, [(1500, 2100), (1000, 1400)], strict=True):
        image = canvas["items"][0]["items"][0]["body"]
        info = json.loads(client.get(image["service"][0]["id"], follow=True).content)
        assert image_in(client.get(image["id"])).size == (info["width"], info["height"]) == size
        assert info["id"] == image["service"][0]["id"]
        # OpenSeadragon takes the sizes for the levels of the tiles.
        factors = info["tiles"][0]["scaleFactors"][::-1]
        assert info["sizes"] == [{"width": -(-size[0] // n), "height": -(-size[1] // n)} for n in factors]
        for level in info["sizes"]:
            assert client.get(f"{info['id']}/full/{level['width']},{level['height']}/0/default.jpg").status_code == 200


def test_every_public_record_has_a_valid_manifest(manifest):
    item = make_file_item(identifier="檔 1/2?", date="2010-01-01")
    scanned = make_file_item()
    attach({f"{scanned.identifier}/001.tif": picture()})
    assert manifest(item)["viewingDirection"] == "left-to-right"
    assert manifest(scanned)["rendering"][0]["format"] == "application/pdf"
    for record in (make_case(), make_tape(), make_tape(segments=SEGMENTS)):
        assert manifest(record)["items"][0]["items"][0]["items"][0]["body"]["id"].count("/iiif/notices/no-") == 1


@pytest.mark.parametrize("rule", ["open", "closed"])
def test_segments_are_ranges_and_webvtt_chapters(manifest, client, rule):
    tape = make_tape(segments=SEGMENTS, length=2, video_restriction=rule)
    attach({f"{tape.identifier}.mp4": film("mp4")})
    found = manifest(tape)
    assert ("video.mp4" in str(found)) == (rule == "open")
    canvas = found["items"][0]["id"]
    assert [part["items"][0]["id"] for part in found["structures"]] == [f"{canvas}#t=0,1", f"{canvas}#t=1,2"]
    assert client.get(found["seeAlso"][0]["id"]).text == (
        "WEBVTT\n\nsegment-1\n00:00:00.000 --> 00:00:01.000\n甲、乙：&lt;b&gt;水利&lt;/b&gt; --&gt; &amp; 道路\n\n"
        "segment-2\n00:00:01.000 --> 00:00:02.000\n丙\n"
    )


def test_image_requests(client):
    make_case(first_page=1, last_page=1)
    base = f"/iiif/image/{attach_pages(1, size=(800, 1200), mode='RGB')[1].pk}"
    # The size, and the corner that holds the black square.
    for request, size, corner in [
        ("full/max/0/default.jpg", (800, 1200), (0, 0)),
        ("full/50,/90/color.jpg", (75, 50), (1, 0)),
        ("full/,300/180/gray.png", (200, 300), (1, 1)),
        ("full/!300,300/!0/default.jpg", (200, 300), (1, 0)),
        ("full/pct:25/270/default.jpg", (300, 200), (0, 1)),
        ("100,100,400,400/100,50/0/default.jpg", (100, 50), (0, 0)),
        ("pct:0,0,50,50/max/0/default.jpg", (400, 600), (0, 0)),
        ("700,1100,512,512/max/0/default.jpg", (100, 100), None),
        ("799,1199,1,1/1,1/0/default.jpg", (1, 1), None),
    ]:
        image = image_in(client.get(f"{base}/{request}")).convert("L")
        corners = [(x, y) for x in (0, 1) for y in (0, 1)]
        dark = [(x, y) for x, y in corners if image.getpixel((x * (image.width - 1), y * (image.height - 1))) < 99]
        assert (image.size, dark) == (size, [corner] if corner else []), request
    for request in ["800,0,1,1/max/0", "0,0,0,9/max/0", "full/801,/0", "full/0,/0", "full/full/0", "full/max/45"]:
        assert client.get(f"{base}/{request}/default.jpg").status_code == 400, request
    assert client.get(f"{base}/full/^900,/0/default.jpg").status_code == 501
    assert client.options(f"{base}/info.json")["Access-Control-Allow-Origin"] == "*"


def test_a_request_larger_than_a_screen(client):
    make_case(first_page=1, last_page=1)
    scan = attach_pages(1, size=(1500, 2100))[1]
    image = image_in(client.get(f"/iiif/image/{scan.pk}/full/max/90/default.png"))
    assert (image.format, image.size) == ("PNG", (2100, 1500))
    assert image.getpixel((2090, 10)) < 60 < image.getpixel((10, 10))


def test_no_combination_of_tiles_gives_more_than_the_watermarked_screen_image(client, shared):
    make_case(first_page=1, last_page=1, jpg_restriction="no_print")
    attach({f"{BOOK}/0001.tif": (shared / "data" / "scan" / "penghu_2002_p1.tif").read_bytes()})
    base = f"/iiif/image/{Scan.objects.get().pk}"
    assert image_in(signed_in("建檔人員").get(f"{base}/full/max/0/default.jpg")).size == (1624, 2308)
    screen = image_in(client.get(f"{base}/full/max/0/default.png"))
    assert screen.size == (985, 1400) and is_watermarked(screen)
    mosaic = Image.new("RGB", screen.size)
    for left in (0, 512):
        for top in (0, 512, 1024):
            mosaic.paste(image_in(client.get(f"{base}/{left},{top},512,512/max/0/default.png")), (left, top))
    assert ImageStat.Stat(ImageChops.difference(mosaic, screen)).sum == [0, 0, 0]
    for request in ["0,0,99,99/100,", "0,0,99,99/^200,", "pct:0,0,10,10/162,", "full/1624,", "1000,0,99,99/max"]:
        assert client.get(f"{base}/{request}/0/default.jpg").status_code in (400, 501), request
    assert client.get(f"{base}/full/max/0/bitonal.jpg").status_code == 400


NUMBERS = st.one_of(st.integers(0, 9000), st.sampled_from(["", "0.5", "1e9", "-1", "９", "9" * 30])).map(str)
LISTS = st.tuples(st.sampled_from(["", "", "pct:", "!", "^", "^!"]), st.lists(NUMBERS, min_size=1, max_size=4))
PARTS = st.one_of(st.sampled_from(["full", "square", "max"]), LISTS.map(lambda part: part[0] + ",".join(part[1])))


@given(st.tuples(st.integers(1, 9000), st.integers(1, 9000)), st.one_of(st.just("full"), PARTS), PARTS)
def test_a_request_is_refused_or_stays_within_the_image_and_never_enlarges(full, region, size):
    try:
        wanted = read_request(full, region, size, "0", "default.jpg")
    except BadImageRequest:
        return
    left, top, width, height = wanted.box
    assert 0 <= left < left + width <= full[0] and 0 <= top < top + height <= full[1]
    assert 0 < wanted.size[0] <= width and 0 < wanted.size[1] <= height and wanted.size[0] * wanted.size[1] <= MAX_AREA
