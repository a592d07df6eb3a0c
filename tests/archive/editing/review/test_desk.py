"""The review desk, the comparison of a batch, and the waiting list."""

import lxml.html
import pytest
from django.utils import timezone

from tests.support.factories import make_case, make_file_item, make_tape
from tests.support.media_samples import attach_pages
from tests.support.opening import ticks_on
from tests.support.reviewing import act, card, edit, public_ids, signed_in

pytestmark = pytest.mark.django_db
DESK = "/admin/review/desk/"


def submitted(*edits):
    cataloguer = signed_in("建檔人員")
    for record, values in edits:
        edit(record, cataloguer.user, **values)
    act(cataloguer, "submit", {})


def texts(response, path):
    return [" ".join(node.text_content().split()) for node in lxml.html.fromstring(response.text).xpath(path)]


def test_the_desk_shows_changes_warnings_and_the_pages_of_the_edit():
    case = make_case(summary="台南案。", first_page=1, last_page=2, member=["林霧"], date_start="1991-04-08")
    scans = attach_pages(1, 2)
    submitted((case, {"summary": "臺南案。", "first_page": 2, "date_start": "1891-04-08"}))
    reviewer = signed_in("審核人員")
    shown = reviewer.get(DESK)
    assert texts(shown, "//*[@data-changed]/dt") == ["案由", "時間起", "首頁次頁碼", "掃描號"]
    assert "1891" in "".join(texts(shown, "//*[@class='review-note']"))
    assert [f"/scans/{scan.pk}/screen" in shown.text for scan in scans.values()] == [False, True]
    assert all(
        fact in reviewer.get("/admin/records/?state=submitted").text for fact in ("1891-04-08", "第 2 頁", "林霧")
    )
    assert signed_in("建檔人員").get(DESK).status_code == 302
    assert "已沒有待審核" in signed_in("審核人員", fonds="001").get(f"{DESK}?at={case.pk}").text


def test_nothing_unseen_unticked_or_unexplained_is_decided():
    secret, reviewer = make_case(secrecy="secret"), signed_in("審核人員")
    earlier, here = timezone.now().isoformat(), f"{DESK}?at={secret.pk}"
    submitted((secret, {"secrecy": "ordinary"}))
    ticks = ticks_on(reviewer.get(DESK))
    for posted in ({"approve": ""}, {"return": "", "comment": " "}, {"approve": "", "open": ticks, "seen_at": earlier}):
        reviewer.post(here, posted)
        assert (card(secret).review, public_ids()) == ("submitted", set())
    assert "已沒有待審核" in reviewer.post(here, {"approve": "", "open": ticks}, follow=True).text
    assert public_ids() == {secret.pk}


def test_a_batch_has_one_comparison():
    cases = [make_case(summary=f"台南第{n}案。") for n in range(3)]
    new = [(record, {"notes": "新"}) for record in (make_tape(live=False), make_file_item(live=False))]
    submitted(*((case, {"summary": case.summary.replace("台", "臺")}) for case in cases), *new)
    shown = signed_in("建檔人員").get("/admin/review/compare/")
    assert texts(shown, "//*[@data-alike]/li") == ["案由：台臺 × 3"]
    assert len(texts(shown, "//article")) == 5 and "雲朵市政府函送預算書" in shown.text
