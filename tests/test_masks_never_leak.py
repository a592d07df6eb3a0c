"""Masked text and masked pages, crossed with every public outlet of test_nothing_leaks."""

from urllib.parse import quote

import pytest
from django.test import Client

from archive.catalogue.revising import change_records
from archive.catalogue.versions import load_whole
from archive.models import Attachment, Case, Fonds, Related, Segment
from tests.support.factories import make_case, make_file_item, make_tape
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


def test_masked_text_shows_in_no_outlet(site, tmp_path):  # noqa: F811
    values = site | add_secrets(site, tmp_path, live=True)
    addresses = [address for address in LISTS + HARVESTS + NAMED + ASKED if "祕" not in address]
    assert len(showing(WORDS, Client(), addresses, values)) > 30

    def mask(version):
        version.masked_text = "秘辛\n隐某某\n隱形署\n藏鏡"  # In a variant and a Simplified spelling.

    change_records(load_whole([values["case_id"], values["tape_id"]]).values(), mask, publish=lambda record: True)
    for who, client in visitors().items():
        assert showing(WORDS, client, addresses, values) == set(), who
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
