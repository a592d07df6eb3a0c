"""Every hidden state, crossed with every public outlet.

An outlet that lists or counts must answer exactly as it did before the hidden records existed. One that names
a hidden record must answer exactly as it does for a record that never existed.
"""

import datetime
import re
from io import BytesIO
from string import Formatter

import pytest
from django.core.management import call_command
from django.test import Client
from wagtail.models import PageViewRestriction

from archive import access
from archive.catalogue import cards
from archive.catalogue.name_links import link_names
from archive.catalogue.tree import tree
from archive.media.store import store_file
from archive.models import Attachment, Case, Relation, Role, Scan, Segment, Session, Tape, Term, Video
from archive.speech.upkeep import align_now
from authority.models import Entry
from tests.support.books import put_text
from tests.support.captions import put_draft, srt
from tests.support.crawling import body_of, routes, text_of, write_scan, write_video
from tests.support.factories import make_case, make_level, make_tape
from tests.support.media_samples import pdf
from tests.support.reviewing import signed_in

pytestmark = pytest.mark.django_db

CASE, TAPE = "SECRET-CASE-1", "SECRET-TAPE-1"
TRACES = ("祕辛", "隱某某", "隱形署", "藏鏡", "SECRET", "1977")
OAI = "/oai?metadataPrefix=oai_dc&verb="
FORMATS = ("xlsx", "ods", "csv", "ris")

LISTS = [
    *("/search/?q=祕心案", "/api/v1/records/?q=隱謀某", "/search/?available=scans", "/search/?available=video"),
    *("/search/?person={member}&role=member&year=1991", "/search/suggestions/?q=某", "/search/suggestions/?q=藏"),
    *("/trends/?word=案&word=祕", "/downloads/trends.csv?word=案", "/search/affixes/?q=案", "/similar/{open_case}/"),
    *("/api/v1/records/{open_case}/similar/", "/id/{open_case}/?search=q%3D案&hit=1"),
    *("/", "/site-guide/", "/003/", "/003/09/", "/003/09/03OA/", "/classes/", "/classes/?class={class}"),
    *("/id/{open_case}/", "/id/{open_tape}/", "/names/", "/names/?council=001&term=003/09", "/names/{member}/"),
    *("/search/", "/search/?q=案", "/search/?q=祕", "/search/?q=某某", "/search/?person={member}", "/search/advanced/"),
    *("/api/v1/records/", "/api/v1/records/?q=祕", "/api/v1/records/{open_case}/", "/api/v1/records/{open_tape}/"),
    *("/api/v1/names/", "/api/v1/names/?q=某", "/api/v1/names/{member}/", "/metadata/eac/{member}.xml"),
    *("/sitemap.xml", "/sitemap-pages-1.xml", "/sitemap-records-1.xml", "/sitemap-names-1.xml"),
    *("/metadata/ead/003.xml", "/metadata/ead/003/09.xml", "/metadata/records/{open_case}.xml"),
    *("/metadata/records/{open_case}.ris", "/iiif/{open_case}/manifest", "/files/tapes/{open_tape_id}/chapters.vtt"),
    *("/search/?q=頁", "/api/v1/records/?q=頁", "/downloads/search.csv?q=頁", "/iiif/{open_case}/search?q=頁"),
    *("/files/scans/{open_scan}/search.json?q=頁", "/search/?q=上祕", "/search/?q=-上祕"),
    *("/search/?q=口說", "/api/v1/records/?q=口說", "/downloads/search.csv?q=口說", "/search/?q=-說祕"),
    "/files/tapes/{open_tape_id}/captions.vtt",
    *(f"/downloads/levels/{{fonds}}.{suffix}" for suffix in FORMATS),
    *(f"/downloads/search.{suffix}?q=案" for suffix in FORMATS),
]
HARVESTS = [OAI + "ListRecords", OAI + "ListIdentifiers", "/oai/?verb=ListSets"]
NAMED = [
    *("/similar/{case}/", "/api/v1/records/{case}/similar/"),
    *("/ask/{case_id}/", "/feedback/{case_id}/"),
    *("/id/{case}/", "/id/{tape}/", "/003/09/03OA/05/{case}/", "/api/v1/records/{case}/", "/api/v1/records/{tape}/"),
    *("/names/{person}/", "/api/v1/names/{person}/", "/metadata/eac/{person}.xml"),
    *("/metadata/records/{case}.ris", "/metadata/records/{case}.xml", "/iiif/{case}/manifest", "/iiif/{tape}/manifest"),
    *(f"/files/scans/{{scan}}/{name}" for name in ("thumbnail.jpg", "screen.jpg", "page.jpg", "master")),
    *("/files/scans/{scan}/text.json", "/files/scans/{scan}/search.json?q=頁", "/iiif/{case}/search?q=頁"),
    *(f"/iiif/image/{{scan}}{name}" for name in ("", "/info.json", "/full/max/0/default.jpg")),
    *("/files/records/{case_id}/pages.pdf", "/files/records/{case_id}/attachments/{file}"),
    "/files/records/{case_id}/attachments/{file}/screen.jpg",
    *(f"/files/records/{{case_id}}/attachments/{{pdf}}/pages/{name}" for name in ("", "1.jpg")),
    *(f"/files/tapes/{{tape_id}}/{name}" for name in ("video.mp4", "poster.jpg", "chapters.vtt", "download")),
    "/files/tapes/{tape_id}/captions.vtt",
    "/files/tapes/{tape_id}/masters/{video}",
]
# These answer 200 for anything, and repeat what was asked.
ASKED = ["/search/?q={case}", "/search/?person={person}", "/search/?agency={agency}", "/api/v1/records/?q={case}"]
# These say nothing of the catalogue. Wagtail's own route serves the home and information pages.
NO_RECORDS = [
    "/iiif/notices/closed.svg",
    *("/language/en/", "/favicon.ico", "/healthz", "/robots.txt", "/api/v1/", "/api/v1/openapi.json"),
    *("/login/code/", "/login/two-factor/", "/account/", "/account/delete/"),
    *("/login/", "/login/password/", "/logout/", "/_util/login/", "/_util/authenticate_with_password/1/1/"),
]

TOMORROW, YESTERDAY = (access.today() + datetime.timedelta(days=days) for days in (2, -2))


def publish_with(page, **values):
    page.__dict__.update(values)
    page.save_revision().publish()


def make_private(page):
    PageViewRestriction.objects.create(page=page, restriction_type="login")


# What is done to the two records, or to the sitting that holds only them.
STATES = {
    "draft": None,
    "withdrawn": ("records", lambda page: page.unpublish()),
    "classified": ("records", lambda page: publish_with(page, secrecy="confidential")),
    "embargoed": ("records", lambda page: publish_with(page, opens_on=TOMORROW)),
    "expired": ("records", lambda page: publish_with(page, closes_on=YESTERDAY)),
    "private": ("records", make_private),
    "under a withdrawn level": ("level", lambda page: page.unpublish()),
    "under an embargoed level": ("level", lambda page: publish_with(page, opens_on=TOMORROW)),
    "under an expired level": ("level", lambda page: publish_with(page, closes_on=YESTERDAY)),
    "under a private level": ("level", make_private),
}


def answer(client, address):
    response = client.get(address)
    text = text_of(body_of(response)) + response.get("Location", "")
    text = re.sub(r'(csrfmiddlewaretoken" value=)"\w+"', r"\1", text)
    return response.status_code, re.sub(r"\d{4}-\d\d-\d\dT[\d:.+Z]+", "", text)


def traces_in(text):
    return [trace for trace in TRACES if trace in text]


@pytest.fixture
def site(tmp_path):
    """Two public records, and the values that fill the addresses above."""
    shown = {"member": ["甲一郎"], "tags": ["水利"], "classification_id": 3}
    case = make_case(first_page=4, last_page=4, date_start="1991-04-08", **shown)
    tape = make_tape("003/09/03OA", segments=[Segment(("甲一郎",), 0, 1)], video_restriction="open")
    write_scan(tmp_path / f"{case.book}-0004.tif", 200)
    call_command("attach_media", tmp_path, verbosity=0)
    put_draft(tape, "口說公開的話", "請政府早日整修橋梁和道路")
    put_text(scan := Scan.objects.get(), "頁上公開的話")
    names = {"open_case": case.identifier, "open_tape": tape.identifier, "open_tape_id": tape.pk, "class": 3}
    return names | {"open_scan": scan.pk, "member": Entry.objects.get().pk, "fonds": tree().fonds("003").id}


def add_secrets(site, folder, *, live):
    names = {"member": ["甲一郎", "隱某某"], "tags": ["水利", "藏鏡"], "live": live, "at": "003/09/03OA/05"}
    case = make_case(
        **names,
        **{"identifier": CASE, "summary": "祕辛案", "agency": ["隱形署"], "date_start": "1977-01-01"},
        **{"first_page": 5, "last_page": 5, "tiff_restriction": "open", "classification_id": 3},
        relations=[site["open_case"], site["open_tape"]],
        full_text="請政府早日整修藏鏡橋梁和道路。",  # Nearly what the public tape says, which would take this wording.
    )
    segments = [Segment(("隱某某",), 0, 1, topic="祕辛", continues_on=site["open_tape"])]
    tape = make_tape(**names, identifier=TAPE, segments=segments, video_restriction="open")
    write_scan(folder / f"{case.book}-0005.tif", 100)
    write_video(folder / f"{TAPE}.mp4")
    (folder / f"{TAPE}.srt").write_bytes(srt("口說祕辛"))
    call_command("attach_media", folder, verbosity=0)
    put_text(Scan.objects.get(page=5), "頁上祕辛")
    write_scan(folder / "picture.png", 50)
    file = store_file(BytesIO((folder / "picture.png").read_bytes()), "祕辛.png")
    Attachment.objects.create(record=case, file=file, title="祕辛.png")
    document = store_file(BytesIO(pdf((300, 420))), "祕辛.pdf")
    Attachment.objects.create(record=case, file=document, title="祕辛.pdf")
    # The public records point to the hidden ones too.
    neighbour = Tape.objects.get(pk=site["open_tape_id"])
    neighbour.segment_list = [neighbour.segment_list[0]._replace(continues_on=TAPE)]
    Tape.objects.filter(pk=neighbour.pk).update(segments=neighbour.segments)
    Relation.objects.create(record=Case.objects.get(identifier=site["open_case"]), identifier=CASE, name="祕辛案")
    cards.refresh([neighbour.pk, Case.objects.get(identifier=site["open_case"]).pk])
    align_now([neighbour.pk])
    entries = {key: Entry.objects.get(name=name).pk for key, name in (("person", "隱某某"), ("agency", "隱形署"))}
    files = {
        "scan": Scan.objects.get(page=5).pk,
        "video": Video.objects.get(tape=tape).pk,
        "file": file.pk,
        "pdf": document.pk,
    }
    return {"case": CASE, "tape": TAPE, "case_id": case.pk, "tape_id": tape.pk, **entries, **files}


def visitors():
    return {
        "anyone": Client(),
        "reader": signed_in("閱覽者"),
        "staff of another fonds": signed_in("審核人員", fonds="001"),
    }


def lists_of(clients, site):
    return {(who, a): answer(client, a.format(**site)) for who, client in clients.items() for a in LISTS}


def differences(before, after):
    return [key for key in before if before[key] != after[key]]


@pytest.mark.parametrize("state", STATES)
def test_a_hidden_record_leaves_no_trace(state, site, tmp_path):
    clients = visitors() if state in ("draft", "classified") else {"anyone": Client()}
    if STATES[state] and STATES[state][0] == "records":  # The sitting stays public when its records go.
        make_level("003/09/03OA/05").save_revision().publish()
    before = lists_of(clients, site)
    secrets = add_secrets(site, tmp_path, live=state != "draft")
    if STATES[state]:
        # While they are public, each outlet shows them: the checks below can fail, and any cache is warm.
        assert [a for a in NAMED if answer(Client(), a.format(**secrets))[0] >= 400] == []
        assert len(differences(before, lists_of(clients, site))) > len(before) * 0.7
        assert traces_in(answer(Client(), HARVESTS[0])[1])
        target, hide = STATES[state]
        records = [Case.objects.get(identifier=CASE), Tape.objects.get(identifier=TAPE)]
        for page in records if target == "records" else [make_level("003/09/03OA/05")]:
            hide(page)
    after = lists_of(clients, site)
    assert {key: traces_in(text) for key, (_status, text) in after.items() if traces_in(text)} == {}
    assert differences(before, after) == []

    absent = {key: "SECRET-NONE-1" if isinstance(value, str) else 987_654 for key, value in secrets.items()}
    for who, client in clients.items():
        for address in NAMED + ASKED:
            hidden, missing = (answer(client, address.format(**values)) for values in (secrets, absent))
            for key in (field for _text, field, *_rest in Formatter().parse(address) if field):
                missing = (missing[0], missing[1].replace(str(absent[key]), str(secrets[key])))
            assert hidden == missing, (who, address)
            assert hidden[0] == 404 or address in ASKED, (who, address)
    for address in [*HARVESTS, f"{OAI}GetRecord&identifier=oai:yishi.localhost:{CASE}"]:
        text = re.sub("<request.*?</request>", "", answer(Client(), address)[1], flags=re.DOTALL)
        rest, deleted = re.subn('<header status="deleted">.*?</header>', "", text, flags=re.DOTALL)
        assert not traces_in(rest) and bool(deleted) == (state != "draft" and "ListSets" not in address), address


def test_a_pending_edit_leaves_no_trace(site):
    clients = visitors()
    before, harvested = lists_of(clients, site), [answer(Client(), address) for address in HARVESTS]
    for record in (Case.objects.get(), Tape.objects.get()):
        record.summary, record.date_start = "祕辛案", "1977-01-01"
        record.segment_list = [Segment(("隱某某",), 0, 1, topic="祕辛")]
        names = link_names((), {Role.MEMBER: ["隱某某"]}, tree().place_of(record))
        record.set_parts(record.parts._replace(names=names, tags=("藏鏡",)))
        record.save_revision()
    for level in (Term.objects.get(), Session.objects.get()):
        level.title = level.description = "祕辛"
        level.save_revision()
    assert differences(before, lists_of(clients, site)) == []
    assert [answer(Client(), address) for address in HARVESTS] == harvested
    assert Client().get(f"/names/{Entry.objects.get(name='隱某某').pk}/").status_code == 404


def test_every_public_route_is_listed_here(client):
    """A new route fails this until it is in one of the tables above."""
    addresses = (re.sub(r"{\w+}", "1", address) for address in LISTS + HARVESTS + NAMED + ASKED + NO_RECORDS)
    listed = {client.get(address).resolver_match.route for address in addresses}
    assert {route for route in routes() if not route.startswith("admin/")} - listed == set()
