"""Replacing text and setting a field in many records, and taking it back."""

import io
import json

import lxml.html
import pytest
from django.core.management import CommandError, call_command

from archive import jobs
from archive.ingest.admin import corrections
from archive.ingest.corrections import Corrector, Replacement, Setting
from archive.ingest.undo import undo_import
from archive.models import Card, Case, Import, Segment
from tests.support.factories import make_case, make_tape, make_user
from tests.support.importing import CASE, import_rows, stock
from tests.support.media_samples import attach_pages
from tests.support.opening import pages_shown
from tests.support.reviewing import card, edit, signed_in, stored

pytestmark = pytest.mark.django_db
TYPO = {"field": "案由", "find": "台南", "replacement": "臺南"}


def replace(*words):
    call_command("replace_text", *words, "--json", stdout=(out := io.StringIO()))
    return json.loads(out.getvalue())


def correct(correction, **options):
    corrector = Corrector(correction, publish=True, **options)
    return corrector.write(corrector.start(), corrector.matches(Card.objects.all()))


def latest(record):
    return stored(record).get_latest_revision_as_object()


def press(client, response, button, value="", untick=()):
    """Sends the preview's form as a browser would."""
    form = lxml.html.fromstring(response.text).xpath("//form[.//*[@name='preview']]")[0]
    values = {button: [value]}
    for name, text in form.form_values():
        if not (name == "change" and int(text) in untick):
            values.setdefault(name, []).append(text)
    return client.post(response.request["PATH_INFO"], values)


def test_the_command_is_literal_and_is_undone_like_an_import():
    typo, right = make_case(summary="台南縣與台南市。"), make_case(summary="臺南市。")
    draft, elsewhere = make_case(summary="台南。", live=False, number=None), make_case("002/01", summary="台南。")
    before, words = stock(), ["台南", "臺南", "--field", "案由", "--fonds", "003", "--publish"]
    assert replace(*words, "--dry-run")["updated"] == 2 and stock() == before
    report = replace(*words)
    assert [report[count] for count in ("created", "updated", "unchanged", "rejected")] == [0, 2, 0, 0]
    assert [stored(r).summary for r in (typo, right, draft, elsewhere)] == [
        "臺南縣與臺南市。",
        "臺南市。",
        "臺南。",
        "台南。",
    ]
    assert not stored(draft).live
    call_command("undo_import", report["import"], stdout=io.StringIO())
    assert stock() == before


def test_case_and_wildcards_are_literal_too():
    cases = [make_case(summary=text) for text in ("a%b", "A%B", "axb")]
    assert replace("a%", "$1\\", "--field", "案由")["updated"] == 1
    assert [latest(case).summary for case in cases] == ["$1\\b", "A%B", "axb"]
    assert stored(cases[0]).summary == "a%b"


def test_a_pending_edit_is_corrected_and_stays_pending():
    both, only_pending = make_case(summary="台南案。"), make_case(summary="無誤。")
    edit(both, make_user(), summary="台南案，另補充。")
    edit(only_pending, make_user(), summary="改為台南。")
    assert correct(Replacement(*TYPO.values())).total("updated") == 2
    assert [(stored(r).summary, latest(r).summary) for r in (both, only_pending)] == [
        ("臺南案。", "臺南案，另補充。"),
        ("無誤。", "改為臺南。"),
    ]


def test_names_subjects_and_segments_are_replaced():
    case = make_case(member=["雲小朋", "林霧"], tags=["水力"])
    tape = make_tape(segments=[Segment(("雲小朋",), 0, 60, topic="水力")])
    before = stock()
    reports = [
        correct(Replacement(*words))
        for words in (("議員", "小朋", "小明"), ("主題", "水力", "水利"), ("影片時間碼", "水力", "水利"))
    ]
    assert (stored(case).parts.written("member"), stored(case).parts.tags) == (["雲小明", "林霧"], ("水利",))
    assert stored(tape).segment_list == [Segment(("雲小明",), 0, 60, topic="水利")]
    assert stored(tape).parts.written("member") == ["雲小明"]
    assert stored(tape).parts.names[0].entry_id == stored(case).parts.names[0].entry_id
    for report in reversed(reports):
        undo_import(Import.objects.get(pk=report.import_id))
    assert stock() == before


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["甲", "乙", "--field", "案田"], "案由"),
        (["普通", "密", "--field", "機密等級"], "不是可以"),
        (["", "乙", "--field", "案由"], "請填寫"),
        (["甲", "甲", "--field", "案由"], "相同"),
        (["甲", "\udc80", "--field", "案由"], "無法儲存"),
        (["甲", "乙", "--field", "案由", "--fonds", "999"], "999"),
    ],
)
def test_bad_input_says_why(words, message):
    with pytest.raises(CommandError, match=message):
        replace(*words)
    assert not Import.objects.exists()


def test_a_record_that_would_become_invalid_is_left_and_named():
    blanked, late = make_case(summary="台南"), make_case(summary="台南案", date_end="1991-01-01")
    report = replace("台南", "", "--field", "案由", "--publish")
    assert (report["updated"], report["rejected"]) == (1, 1) and blanked.identifier in report["problems"][0]["message"]
    assert correct(Setting("時間起", "80/4/8")).total("rejected") == 1
    assert [stored(case).date_start for case in (blanked, late)] == ["1991-04-08", ""]


def test_every_ordinary_field_can_be_cleared_or_refuses_cleanly():
    case = make_case(shelf="三樓", member=["林霧"], tags=["水利"])
    tape = make_tape(shelf="三樓")
    for header in Setting.choices():
        corrector = Corrector(Setting(header, ""))
        corrector.dry_run(corrector.matches(Card.objects.all()))
    for header, value in {"典藏位置": "", "議員": "甲一郎、乙二郎", "版本": "原件"}.items():
        correct(Setting(header, value))
    assert (stored(case).shelf, stored(tape).shelf) == ("", "三樓"), "a tape's is required"
    assert (stored(case).parts.written("member"), stored(case).edition.name) == (["甲一郎", "乙二郎"], "原件")


def test_a_cataloguers_preview_is_paged_unticked_and_goes_to_review(monkeypatch):
    monkeypatch.setattr(corrections, "PER_PAGE", 2)
    monkeypatch.setattr(corrections, "AT_ONCE", 0)
    unticked, first, stale, last = (make_case(summary=f"台南{n}") for n in range(4))
    theirs, client = make_case("002/01", summary="台南"), signed_in("建檔人員", fonds="003")
    preview = client.post("/admin/review/replace/", TYPO | {"preview": "", "publish": "on"})
    assert "<del>台</del><ins>臺</ins>南0" in preview.text
    second = press(client, preview, "p", "2", untick=[unticked.pk])
    edit(stale, make_user(), notes="後來改的")
    press(client, second, "confirm")
    jobs.run_pending()
    assert [card(r).review for r in (unticked, first, stale, last, theirs)] == ["", "submitted", "", "submitted", ""]
    assert (stored(first).summary, latest(first).summary) == ("台南1", "臺南1")
    assert stale.identifier in client.get(f"/admin/imports/{Import.objects.get().pk}/").text


def test_changed_boxes_ask_for_another_preview():
    case, client = make_case(summary="台南"), signed_in("審核人員")
    previewed = repr(["案由", "台南", "臺南", False])
    response = client.post(
        "/admin/review/replace/", TYPO | {"replacement": "高雄", "previewed": previewed, "confirm": ""}
    )
    assert "高雄" in response.text and not card(case).has_pending_edit


def test_setting_pages_opens_nothing_that_was_not_ticked():
    secret = make_case(first_page=1, last_page=2, secrecy="secret")
    make_case(first_page=2, last_page=2)
    attach_pages(2)
    client, address = signed_in("審核人員"), f"/admin/review/set/?id={secret.pk}"
    asked = {"field": "末頁次頁碼", "value": "1", "publish": "on"}
    assert "data-openings" in client.post(address, asked | {"preview": ""}).text
    client.post(address, asked | {"confirm": "", "previewed": repr(["末頁次頁碼", "1", True])})
    assert (pages_shown(), latest(secret).last_page, card(secret).review) == ([], 1, "submitted")


def test_undo_leaves_alone_a_record_that_has_gained_scans():
    make_case(first_page=1, last_page=1, number=9)
    attach_pages(1)
    rows = [CASE | {"案號": str(n), "案由": f"第{n}案", "首頁": str(n), "末頁": str(n)} for n in (1, 2, 3)]
    report = import_rows(*rows)
    attach_pages(2)
    undone = undo_import(Import.objects.get(pk=report.import_id))
    assert (undone.removed, undone.left) == (2, [Case.objects.get(number=2).identifier])
