import tracemalloc
from urllib.parse import quote

import pytest
from django.http import QueryDict
from hypothesis import given
from hypothesis import strategies as st

from archive.catalogue.tree import tree
from archive.exchange import ead
from archive.exchange.sheets import downloads
from home.operations import request_bodies
from tests.support.factories import make_case
from tests.support.media_samples import attach_pages, body
from tests.support.reviewing import signed_in

FORM = "application/x-www-form-urlencoded"


def test_a_long_body_is_refused_unread_unless_staff_send_it_to_the_admin(db, client, monkeypatch):
    staff, long = signed_in("建檔人員"), "verb=Identify&" + "a" * request_bodies.PUBLIC_BYTES
    assert staff.post("/admin/", long, FORM).status_code != 413
    assert client.post("/oai", f"verb={quote('議' * 5_000)}", FORM).status_code == 200
    monkeypatch.setattr("django.test.client.FakePayload.read", lambda *_size: pytest.fail("it was read"))
    for sender, path in (
        (client, "/oai"),
        (staff, "/oai"),
        (client, "/admin/login/"),
        (signed_in("閱覽者"), "/admin/"),
    ):
        assert sender.post(path, long, FORM).status_code == 413
    assert staff.post("/admin/", "a" * 17_000_000, FORM).status_code == 413


@given(
    st.lists(st.sampled_from(["%", "%E8", "%AD", "%B0", "%2", "%26", "+", "&", "=", "a", "議", "5"])), st.integers(3, 9)
)
def test_a_form_reads_as_django_reads_it_wherever_it_is_sliced(pieces, size):
    sent = "".join(pieces).encode()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(request_bodies, "_SLICE", size)
        assert list(request_bodies.parse_form(sent).lists()) == list(QueryDict(sent).lists())


def test_a_form_takes_a_few_times_its_own_size():
    sent = b"text=" + b"%E8%AD%B0" * 100_000
    tracemalloc.start()
    form = request_bodies.parse_form(sent)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert form["text"] == "議" * 100_000 and peak < 4 * len(sent)


def test_head_makes_no_download_and_one_address_cannot_ask_for_ever(db, client, throttling, monkeypatch):
    make_case()
    monkeypatch.setattr(downloads, "export_records", lambda *args, **options: pytest.fail("it was made"))
    monkeypatch.setattr(ead, "finding_aid", lambda *args: pytest.fail("it was made"))
    for address in ("/metadata/ead/003.xml", f"/downloads/levels/{tree().fonds('003').id}.xlsx"):
        assert {client.head(address).status_code for _ in range(30)} == {200}
        refused = next(answer for _ in range(30) if (answer := client.head(address)).status_code != 200)
        assert refused.status_code == 429 and int(refused["Retry-After"]) > 0
        assert client.get(address).status_code == 429
        assert client.head(address, REMOTE_ADDR="192.0.2.9").status_code == 200


def test_a_harvester_and_a_viewer_meet_no_limit(db, client, throttling):
    make_case(first_page=1, last_page=1)
    tile = f"/iiif/image/{attach_pages(1)[1].pk}/0,0,64,64/32,32/0/default.jpg"
    assert body(answer := client.get(tile))
    assert {client.get(tile, headers={"If-None-Match": answer["ETag"]}).status_code for _ in range(150)} == {304}
    assert {client.get("/oai?verb=Identify").status_code for _ in range(100)} == {200}
