"""Hints of personal data, and the one click that masks each."""

import gzip
import html
import json
import re

import lxml.html
import pytest
from django.urls import reverse

from archive.access.masker import IDS_ONLY
from archive.fields.doubts import doubts_of
from archive.models import Case, ImportUpload
from codetables.notation.personal_data import personal_data_in
from tests.support.crawling import text_of
from tests.support.factories import make_case
from tests.support.importing import CASE
from tests.support.opening import confirm_import, dry_run
from tests.support.reviewing import act, card, edit, signed_in, stored

pytestmark = pytest.mark.django_db
SUMMARY = "請願人王小明住雲朵市民生路12巷3號，電話0912-345-678，請補償案。"
HINTS = ["王小明", "0912-345-678", "民生路12巷3號"]


def buttons(response):
    return lxml.html.fromstring(response.text).xpath("//button[starts-with(normalize-space(), '遮蔽「')]/@value")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("據雲朵縣民林阿土等五人陳情", ["林阿土"]),
        ("張三先生陳情，電話：(02)2345-6789", ["張三", "(02)2345-6789"]),
        ("雲朵鎮文化路一段五十號陳水木君", ["文化路一段五十號"]),
        ("請願人陳情事項，請改善民生路", []),
        ("府工字第0970123456號函，0970123456號函，雲朵段0423-0000地號，108-109年度", []),
        ("請在中山路12號前設路燈", []),
    ],
)
def test_what_looks_personal(text, expected):
    assert list(dict.fromkeys(text[start:end] for _kind, start, end in personal_data_in(text))) == expected


def test_a_petitioner_counts_only_if_named_in_the_text_and_not_masked():
    fields = {"summary": "為笛布斯與雲朵農會請求補償案。", "petitioners": "笛布斯等三人，雲朵農會，王小明"}
    hinted, masked = doubts_of([make_case(**fields), make_case("003/09/04OA", **fields, masked_text="笛布斯")])
    assert [doubt.mask for doubt in hinted["summary"]] == ["笛布斯"] and not masked


def test_the_report_lists_public_records_until_each_hint_is_masked(cataloguer, reviewer):
    case, report = make_case(summary=SUMMARY), reverse("personal_data")
    make_case(summary=SUMMARY, live=False)
    make_case()
    assert buttons(cataloguer.get(report)) == HINTS
    assert buttons(signed_in("審核人員", fonds="001").get(report)) == []
    edit(case, cataloguer.user, notes="未審")
    for text in HINTS:
        page = reviewer.post(reverse("mask_text", args=[case.pk]), {"text": text, "next": "//x.test/"}, follow=True)
    assert page.redirect_chain == [(report, 302)] and page.context["page"].count == 0
    assert (stored(case).masked_text.split(), stored(case).notes) == (HINTS, "")
    assert stored(case).get_latest_revision_as_object().masked_text.split() == HINTS


@pytest.mark.system
def test_a_cataloguer_s_click_waits_for_review(cataloguer, reviewer):
    case = make_case(summary=SUMMARY)
    address = reverse("mask_text", args=[case.pk])
    assert signed_in("審核人員", fonds="001").post(address, {"text": "王小明"}).status_code == 404
    assert "審核通過後" in cataloguer.post(address, {"text": "王小明"}, follow=True).text
    assert (stored(case).masked_text, card(case).review) == ("", "submitted")
    act(reviewer, "approve", [case])
    assert stored(case).masked_text == "王小明"


@pytest.mark.system
def test_the_dry_run_masks_what_is_clicked_in_new_and_changed_records(reviewer):
    case = make_case(masked_text="李大華")
    rows = [CASE | {"案由": SUMMARY}, CASE | {"案號": "2", "案由": "請願人王小明陳情案。"}]
    assert sorted(buttons(dry_run(reviewer, *rows, publish="on"))) == sorted(["王小明", *HINTS])
    address = reverse("import_upload", args=[ImportUpload.objects.get().pk])
    assert buttons(reviewer.post(address, {"mask": "王小明"}, follow=True)) == HINTS[1:]
    assert len(buttons(reviewer.post(address, {"mask_none": ""}, follow=True))) == 4
    assert buttons(reviewer.post(address, {"mask_all": ""}, follow=True)) == []
    confirm_import(reviewer)
    assert sorted(stored(case).masked_text.split()) == sorted(["李大華", *HINTS])
    assert Case.objects.get(number=2, live=True).masked_text == "王小明"


@pytest.mark.system
@pytest.mark.parametrize("live", [False, True])
def test_the_review_desk_masks_a_hint_and_the_review_goes_on(live, cataloguer, reviewer):
    case = make_case(live=live)
    edit(case, cataloguer.user, summary=SUMMARY)
    act(cataloguer, "submit", [case])
    desk = reviewer.get(reverse("review_desk"))
    assert buttons(desk) == HINTS
    page = lxml.html.fromstring(desk.text)
    sent = {"text": "王小明", "next": page.get_element_by_id("mask-hints").fields["next"]}
    desk = reviewer.post(page.xpath("//@formaction")[0], sent, follow=True)
    assert buttons(desk) == HINTS[1:] and card(case).review == "submitted"
    reviewer.post(sent["next"], {"approve": "", "seen_at": desk.context["seen_at"]})
    assert (stored(case).live, stored(case).summary, stored(case).masked_text) == (True, SUMMARY, "王小明")


@pytest.mark.corpus
def test_the_real_records_lose_no_number_and_get_few_hints(shared):
    with gzip.open(shared / "data" / "corpus.jsonl.gz", "rt") as lines:
        summaries = [json.loads(line)["案由"] for line in lines]
    assert sum("地號" in text for text in summaries) > 500 and sum("字第" in text for text in summaries) > 20
    paths = [*(shared / "data" / "records").rglob("*.xlsx"), *(shared / "data" / "official-exports").glob("*.csv")]
    cells = [
        html.unescape(cell)
        for path in paths
        for cell in re.split("<[^>]*>", text_of(path.read_bytes()))
        if len(cell) > 9
    ]
    assert len(cells) > len(summaries) and [cell for cell in cells if IDS_ONLY.mask(cell) != cell] == []
    assert 0 < sum(any(personal_data_in(text)) for text in summaries) < len(summaries) / 100
