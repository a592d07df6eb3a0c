"""Masked text and masked pages, crossed with every public outlet of test_nothing_leaks."""

import subprocess
from urllib.parse import quote, unquote

import pytest
from django.core.files.storage import default_storage
from django.test import Client

from archive.access import Viewer, page_text
from archive.access.drawn_masks import draw_mask
from archive.catalogue.revising import change_records
from archive.catalogue.tree import tree
from archive.catalogue.versions import load_whole
from archive.models import Attachment, Case, Fonds, Related, Segment
from archive.search import page_index
from tests.support.crawling import body_of
from tests.support.factories import make_case, make_file_item, make_tape
from tests.support.masked_pages import HEIGHT, TEXT, WIDTH, box_of, brightest, lines, shared_page, white_page
from tests.support.requirements import program
from tests.support.reviewing import signed_in
from tests.support.searching import facets, found
from tests.test_nothing_leaks import (
    ASKED,
    HARVESTS,
    LISTS,
    NAMED,
    add_secrets,
    answer,
    publish_with,
    site,  # noqa: F401
    visitors,
)

pytestmark = pytest.mark.django_db

WORDS = ("祕辛", "隱某某", "隱形署", "藏鏡")
NEARLY = ("隱某", "隱某甲", "隱形", "藏")
ID_NUMBER = "A123456789"


def showing(words, client, addresses, values):
    """The addresses whose answer holds one of the words, also inside a link or a PDF's title."""
    forms = [form for word in words for form in (word, quote(word), word.encode("utf-16-be").hex(), ascii(word)[1:-1])]
    shown = set()
    for address in addresses:
        text = answer(client, address.format(**values))[1]
        headers = str(client.head(address.format(**values)).headers) if "/files/" in address else ""
        if any(form in text + headers for form in forms):
            shown.add(address)
    return shown


@pytest.mark.system
def test_masked_text_shows_in_no_outlet(site, tmp_path):  # noqa: F811
    values = site | add_secrets(site, tmp_path, live=True)
    addresses = [address for address in LISTS + HARVESTS + NAMED + ASKED if "祕" not in address]
    # A search that finds little offers other words and names.
    addresses += [f"{route}?q={near}" for route in ("/search/", "/api/v1/records/", "/names/") for near in NEARLY]
    addresses += [f"/search/{route}/?q={near}" for route in ("suggestions", "affixes") for near in NEARLY]
    assert len(showing(WORDS, Client(), addresses, values)) > 30

    def mask(version):
        version.masked_text = "秘辛\n隐某某\n隱形署\n藏鏡"  # In a variant and a Simplified spelling.

    change_records(load_whole([values["case_id"], values["tape_id"]]).values(), mask, publish=lambda record: True)
    for client in (Client(), signed_in("審核人員", fonds="001")):
        assert showing(WORDS, client, addresses, values) == set()
    assert "○○案" in answer(Client(), "/id/{case}/".format(**values))[1]
    assert Client().get("/names/{person}/".format(**values)).status_code == 404
    for word in (*WORDS, "祕", "秘辛", "隐某某"):
        assert found(word) == set(), word
    assert found(tag="藏鏡") == found(person=values["person"]) == found(agency=values["agency"]) == set()
    assert not any(word in str(facets()) for word in WORDS)
    assert showing(WORDS, signed_in("建檔人員"), ["/id/{case}/", "/id/{tape}/"], values) == {
        "/id/{case}/",
        "/id/{tape}/",
    }


@pytest.mark.system
@pytest.mark.parametrize("secret", [ID_NUMBER, "王小祕"])
def test_id_numbers_and_a_fonds_petitioners_show_in_no_outlet(secret, site, tmp_path):  # noqa: F811
    values = site | add_secrets(site, tmp_path, live=True)
    text = f"請願人{secret}陳情"

    def fill(case):
        for column in ("summary", "full_text", "notes", "reference", "shelf", "document_numbers", "language_note"):
            setattr(case, column, text)
        case.petitioners = "王小祕君等三人"
        names = tuple(name._replace(written=text) for name in case.parts.names[:1])
        relations = (Related(site["open_tape"], text, text), Related(secret))
        case.loaded_parts = case.parts._replace(names=names, tags=(text,), relations=relations)

    change_records(load_whole([values["case_id"]]).values(), fill, publish=lambda record: True)
    Attachment.objects.update(title=text)
    addresses = LISTS + HARVESTS + NAMED + ASKED
    if secret == ID_NUMBER:
        make_file_item(summary=text, creator=text, content_description=text)
        make_tape(summary=text, segments=[Segment((text,), 0, 1, topic=text)])
    else:
        assert len(showing([secret], Client(), addresses, values)) > 20
        publish_with(Fonds.objects.get(code="003"), masks_petitioners=True)
    assert showing([secret], Client(), addresses, values) == set()
    assert found(secret) == found(secret[1:]) == set()
    assert values["case_id"] in found("陳情")
    assert f"請願人{'○' * len(secret)}陳情" in answer(Client(), "/id/{case}/".format(**values))[1]
    assert Case.objects.get(pk=values["case_id"]).summary == text


def test_a_title_that_is_cut_inside_a_masked_string_shows_none_of_it():
    secret = "祕" * 300
    beside = make_case()
    make_case(summary=f"請{secret}案", masked_text=secret, relations=[beside.identifier])
    text = answer(Client(), f"/id/{beside.identifier}/")[1]
    assert "請○○○" in text and "祕" not in text


NAME, NUMBER, ADDRESS, PLAIN = box_of(0, 3, 3), box_of(1, 2, 10), box_of(2, 1, 6), box_of(3, 0, 7)
TILE = (0, 0, 512, 640)


def pictures(client, scan, *cases):
    """Every picture of the page that the client gets, with the part of the page that it shows."""
    whole, found = (0, 0, WIDTH, HEIGHT), {}
    names = [f"/files/scans/{scan.pk}/{name}" for name in ("thumbnail.jpg", "screen.jpg", "page.jpg", "master")]
    names += [f"/iiif/image/{scan.pk}/full/{size}" for size in ("max/0/default.jpg", "300,/0/gray.png")]
    addresses = dict.fromkeys(names, whole) | {f"/iiif/image/{scan.pk}/0,0,512,640/256,/0/default.jpg": TILE}
    for address, shows in (addresses | {f"/files/records/{case.pk}/pages.pdf": whole for case in cases}).items():
        if (response := client.get(address)).status_code == 200:
            body = body_of(response)
            if handed := response.get("X-Accel-Redirect"):
                body = default_storage.open(unquote(handed.removeprefix("/internal/"))).read()
            found[address] = (body[body.index(b"\xff\xd8\xff") :] if address.endswith(".pdf") else body, shows)
    return found


def blacked(client, scan, *cases):
    """By address, the boxes in which no pixel is light."""
    return {
        address: {box for box in (NAME, NUMBER, ADDRESS, PLAIN) if brightest(picture, box, shows) < 150}
        for address, (picture, shows) in pictures(client, scan, *cases).items()
    }


@pytest.mark.parametrize(
    ("rule", "prefix"),
    [
        ("open", ""),
        *(pytest.param(*other, marks=pytest.mark.system) for other in [("open", "/internal/"), ("no_print", "")]),
    ],
)
def test_masks_are_burned_into_every_picture_of_a_shared_page(rule, prefix, settings):
    settings.YISHI_ACCEL_PREFIX = prefix
    petition, neighbour, scan = shared_page(texts=(), jpg_restriction=rule)
    cases, master = (petition, neighbour), f"/files/scans/{scan.pk}/master"
    before = blacked(Client(), scan, *cases)
    assert len(before) == (9 if rule == "open" else 6) and not any(before.values())
    tags = {address: Client().get(address).get("ETag", '"none"') for address in before}

    def everywhere(*boxes):
        return {address: set(boxes) for address in before if address != master}

    page_text.store_lines(scan, lines())
    assert blacked(Client(), scan, *cases) == everywhere(NUMBER)
    publish_with(petition, masked_text="王小明")
    assert blacked(Client(), scan, *cases) == everywhere(NUMBER, NAME)
    draw_mask(scan, 80 / WIDTH, 390 / HEIGHT, 240 / WIDTH, 60 / HEIGHT)
    for who, client in visitors().items():
        assert blacked(client, scan, *cases) == everywhere(NUMBER, NAME, ADDRESS), who
    assert [a for a, tag in tags.items() if Client().get(a, headers={"If-None-Match": tag}).status_code == 304] == []
    assert master not in answer(Client(), f"/id/{neighbour.identifier}/")[1]
    staff = blacked(signed_in("建檔人員"), scan, *cases)
    assert len(staff) == 9 and not any(staff.values())
    draw_mask(scan)
    assert blacked(Client(), scan, *cases) == everywhere(NUMBER, NAME, ADDRESS, PLAIN)
    assert default_storage.open(scan.master.path).read() == white_page()


def test_masked_words_leave_the_text_of_a_shared_page():
    petition, neighbour, scan = shared_page()
    pdf = f"/files/records/{neighbour.pk}/pages.pdf"

    def in_pdf(client):
        command = [program("pdftotext"), "-", "-"]
        made = subprocess.run(command, input=body_of(client.get(pdf)), capture_output=True, check=True)
        return "".join(made.stdout.decode().split())

    assert "王小明" in in_pdf(Client()) and "民生路" in in_pdf(Client())
    publish_with(petition, masked_text="王小明")
    draw_mask(scan, 80 / WIDTH, 390 / HEIGHT, 240 / WIDTH, 60 / HEIGHT)
    read = page_text.text_of(page_text.lines_for(Viewer(), [scan], tree())[scan.pk])
    assert read == "請願人○○○陳情\n字號○○○○○○○○○○\n住\n請整修雲朵大橋"
    assert in_pdf(Client()) == "".join(read.split())
    assert in_pdf(signed_in("建檔人員")) == "".join(TEXT)


def test_masked_words_on_a_shared_page_match_no_search():
    petition, neighbour, scan = shared_page()

    def matching(word):
        """How many of the four searches find it."""
        answers = [
            Client().get(f"/files/scans/{scan.pk}/search.json", {"q": word}).json()["pages"],
            Client().get(f"/files/scans/{scan.pk}/text.json", {"q": word}).json()["marks"],
            Client().get(f"/iiif/{neighbour.identifier}/search", {"q": word}).json()["hits"],
            neighbour.pk in found(word),
        ]
        return sum(map(bool, answers))

    words = ("小明", "123456789", "民生路", "請願人")
    assert [matching(word) for word in words] == [4, 0, 4, 4]
    publish_with(petition, masked_text="王小明")
    draw_mask(scan, 80 / WIDTH, 390 / HEIGHT, 240 / WIDTH, 60 / HEIGHT)
    assert [matching(word) for word in words] == [0, 0, 0, 4]
    assert "請願人</mark>○○○" in Client().get("/search/", {"q": "請願人"}).text
    assert list(page_index.stale_pages()) == []
