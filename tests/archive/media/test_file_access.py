"""使用限制 on every file route."""

import datetime
import io

import pytest
from django.test import Client
from django.urls import reverse
from wagtail.models import PageViewRestriction

from archive import access
from archive.editing.roles import group_for_fonds
from archive.media import urls
from archive.media.outlets import open_thumbnail_url
from archive.media.store import store_file
from archive.models import Attachment, Fonds
from tests.support.captions import srt
from tests.support.factories import make_case, make_fonds, make_tape, make_user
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
TOMORROW, YESTERDAY = (access.today() + datetime.timedelta(days) for days in (2, -2))
LARGE = (1500, 2100)
# What anyone, a signed-in reader and staff get.
TABLE = {
    "open": ("all", "all", "all"),
    "no_print": ("view", "view", "all"),
    "readers": ("nothing", "view", "all"),
    "closed": ("nothing", "nothing", "all"),
}
PICTURES = ("scan_thumbnail", "scan_screen", "iiif_tile")
ATTACHED = ("attachment_screen", "attachment_pages", "attachment_page")
VIEWING = (*PICTURES, *ATTACHED, "iiif_image", "iiif_info", "tape_poster", "tape_video", "tape_captions", "range")
DOWNLOADING = ("scan_master", "scan_page", "record_pdf", "attachment", "tape_download", "tape_master")
DESCRIPTION = ("iiif_manifest", "tape_chapters")


class Holding:
    """A case on pages 1 and 2 with two attachments, and a tape, all under one rule."""

    def __init__(self, rule, **fields):
        self.case = make_case(first_page=1, last_page=2, jpg_restriction=rule, tiff_restriction=rule, **fields)
        self.tape = make_tape(video_restriction=rule, **fields)
        self.scan = attach_pages(1, 2, size=LARGE)[2]
        attach({f"{self.tape.identifier}.mp4": film("mp4"), f"{self.tape.identifier}.srt": srt("請問局長")})
        self.file = store_file(io.BytesIO(picture(format="PNG")), "圖.png")
        self.pdf = store_file(io.BytesIO(pdf((300, 420))), "文.pdf")
        for file in (self.file, self.pdf):
            Attachment.objects.create(record=self.case, file=file)

    def address(self, route, offset=0):
        scan, case, tape = (row.pk + offset for row in (self.scan, self.case, self.tape))
        arguments = {
            "iiif_tile": [scan, "0,0,512,512", "512,", "0", "default.jpg"],
            "iiif_manifest": [self.case.identifier + "9" * bool(offset)],
            "record_pdf": [case],
            "attachment": [case, self.file.pk],
            "attachment_screen": [case, self.file.pk],
            "attachment_pages": [case, self.pdf.pk],
            "attachment_page": [case, self.pdf.pk, 1],
            "tape_master": [tape, self.tape.videos.get().pk],
        }
        route = "tape_video" if route == "range" else route
        return reverse(route, args=arguments.get(route, [tape if route.startswith("tape") else scan]))

    def fetch(self, client, route, offset=0, **headers):
        headers |= {"Range": "bytes=10-19"} if route == "range" else {}
        return client.get(self.address(route, offset), headers=headers)


def visitors():
    return Client(), signed_in("閱覽者"), signed_in("建檔人員")


def test_the_matrix_names_every_route():
    same_for_all = {"iiif_notice"}
    assert {*VIEWING, *DOWNLOADING, *DESCRIPTION, *same_for_all} - {"range"} == {
        pattern.name for pattern in urls.urlpatterns
    }


@pytest.mark.parametrize("rule", TABLE)
def test_every_route_for_every_visitor(rule):
    holding = Holding(rule)
    for client, gets in zip(visitors(), TABLE[rule], strict=True):
        allowed = {"all": VIEWING + DOWNLOADING, "view": VIEWING, "nothing": ()}[gets] + DESCRIPTION
        for route in (*VIEWING, *DOWNLOADING, *DESCRIPTION):
            response = holding.fetch(client, route)
            granted = {"range": 206, "iiif_image": 303}.get(route, 200)
            assert response.status_code == (granted if route in allowed else 403), (route, gets)
            assert "private" in response["Cache-Control"]
            assert "no-store" in response["Cache-Control"] or (
                rule == "open" and "no-cache" in response["Cache-Control"]
            )
            if route in PICTURES and route in allowed:
                assert is_watermarked(image_in(response)) == (gets == "view"), (route, gets)


def test_a_page_shared_by_an_open_and_a_closed_case_is_closed():
    holding = Holding("open")
    make_case(first_page=2, last_page=3, jpg_restriction="closed")
    anyone, reader, staff = visitors()
    for route in (*PICTURES, "iiif_info", "scan_page", "scan_master", "record_pdf"):
        statuses = [holding.fetch(client, route).status_code for client in (anyone, reader, staff)]
        assert statuses == [403, 403, 200], route
    assert holding.fetch(anyone, "scan_page", offset=-1).status_code == 200
    for address in (holding.address("iiif_manifest"), f"/id/{holding.case.identifier}/"):
        text = anyone.get(address).text
        assert f"scans/{holding.scan.pk - 1}/" in text
        assert f"scans/{holding.scan.pk}/" not in text and f"image/{holding.scan.pk}" not in text
        assert "pages.pdf" not in text


def test_a_tightened_restriction_holds_for_a_file_already_served(client):
    holding = Holding("open")
    routes = [route for route in (*VIEWING, *DOWNLOADING) if route != "iiif_image"]
    etags = {route: holding.fetch(client, route).get("ETag", "") for route in routes}
    assert holding.fetch(client, "scan_screen", **{"If-None-Match": etags["scan_screen"]}).status_code == 304

    edit(holding.case, jpg_restriction="no_print")
    for route in PICTURES:
        assert is_watermarked(image_in(holding.fetch(client, route, **{"If-None-Match": etags[route]})))

    edit(holding.case, jpg_restriction="closed", tiff_restriction="closed")
    edit(holding.tape, video_restriction="closed")
    for route in routes:
        assert holding.fetch(client, route, **{"If-None-Match": etags[route]}).status_code == 403, route


def _make_private(holding):
    for record in (holding.case, holding.tape):
        PageViewRestriction.objects.create(page=record, restriction_type="login")


@pytest.mark.parametrize(
    ("fields", "hide"),
    [
        ({"live": False}, None),
        ({"secrecy": "secret"}, None),
        ({"opens_on": TOMORROW}, None),
        ({"closes_on": YESTERDAY}, None),
        ({}, _make_private),
        ({}, lambda holding: Fonds.objects.get(code="003").unpublish()),
    ],
    ids=["draft", "classified", "embargoed", "expired", "private", "fonds withdrawn"],
)
def test_a_hidden_record_is_a_wrong_address_on_every_route(fields, hide):
    holding = Holding("open", **fields)
    if hide:
        hide(holding)
    outsider = make_user()
    outsider.groups.add(group_for_fonds("審核人員", make_fonds("005a")))
    anyone, reader, staff = visitors()
    for route in (*VIEWING, *DOWNLOADING, *DESCRIPTION):
        hidden, wrong = holding.fetch(anyone, route), holding.fetch(anyone, route, offset=100_000)
        assert hidden.status_code == wrong.status_code == 404, route
        assert dict(hidden.headers) | {"Content-Length": ""} == dict(wrong.headers) | {"Content-Length": ""}
        seen = holding.fetch(staff, route)
        assert seen.status_code < 400 and seen["Cache-Control"] == "private, no-store", route
    for client in (reader, signed_in(user=outsider)):
        assert {holding.fetch(client, route).status_code for route in ("scan_page", "tape_video", "attachment")} == {
            404
        }
    assert open_thumbnail_url(holding.case) is open_thumbnail_url(holding.tape) is None


def test_tiff_and_jpg_each_have_their_own_rule(client):
    make_case(first_page=1, last_page=1)
    make_case(first_page=2, last_page=3, jpg_restriction="closed", tiff_restriction="open")
    attach({"003-09-03OA-01-0003.jpg": picture(3, "L", format="JPEG")})
    scans = attach_pages(1, 2)
    status = {
        page: [client.get(reverse(route, args=[scan.pk])).status_code for route in ("scan_page", "scan_master")]
        for page, scan in scans.items()
    }
    # Page 3's master is itself a JPG.
    assert status == {1: [200, 403], 2: [403, 200], 3: [403, 403]}
    assert body(client.get(reverse("scan_master", args=[scans[2].pk]))) == picture(2)


@pytest.mark.parametrize("rule", TABLE)
def test_the_record_page_offers_just_what_the_routes_give(rule):
    holding = Holding(rule)
    for client, gets in zip(visitors(), TABLE[rule], strict=True):
        text = "".join(client.get(f"/id/{record.identifier}/").text for record in (holding.case, holding.tape))
        for route in ("scan_thumbnail", "scan_screen", "tape_video", "tape_poster"):
            assert (holding.address(route) in text) == (gets != "nothing"), (route, gets)
        for route in DOWNLOADING:
            assert (f'"{holding.address(route)}"' in text) == (gets == "all"), (route, gets)
        assert (f'"{holding.address("attachment_pages")}"' in text) == (gets == "view")
        assert ("/ask/" in text) == (gets == "nothing")
        assert ("nodownload" in text) == (gets == "view")
    thumbnails = [open_thumbnail_url(record) for record in (holding.case, holding.tape)]
    expected = [holding.address("scan_thumbnail", -1), holding.address("tape_poster")]
    assert thumbnails == (expected if rule == "open" else [None, None])
