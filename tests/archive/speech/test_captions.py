import pytest
from django.test import Client
from django.urls import reverse

from archive import jobs
from archive.access import Viewer
from archive.access.drawn_masks import draw_mask
from archive.access.spoken_passages import spoken_passages
from archive.catalogue.revising import change_records
from archive.catalogue.tree import tree
from archive.catalogue.versions import load_whole
from archive.models import Captions, Fonds, ProposedCue, Scan, Segment, WaitingFile
from archive.speech.corrections import Typed
from home.operations import verification
from tests.support.books import put_text
from tests.support.captions import put_draft, put_video, served, srt
from tests.support.factories import make_case, make_tape
from tests.support.media_samples import attach, attach_pages, messages
from tests.support.opening import upload_files
from tests.support.reviewing import signed_in, stored
from tests.support.searching import found

pytestmark = pytest.mark.django_db
SAID = ("請問局長堤防", "何時完工？抽水\n機也要裝", "報告議員明年三月")
HEARD, PRINTED = "請問局長低房工程何時可以玩工", "請問局長，堤防工程何時可以完工？"


def open_tape(**fields):
    segments = [Segment(("甲一郎",), 0, 2), Segment(("乙二郎",), 3, 9)]
    return make_tape(**{"video_restriction": "open", "segments": segments, **fields})


def captioned(*texts, **fields):
    put_video(tape := open_tape(**fields))
    assert attach({f"{tape.identifier}.srt": srt(*texts or SAID)})["added"] == 1
    return tape


def change(record, **values):
    change_records(load_whole([record.pk]).values(), lambda r: r.__dict__.update(values), publish=lambda r: True)


def correct(client, tape, number, text, seen=None):
    fields = (seen or Typed.of(Captions.objects.get().cue_list[number]))._replace(text=text)
    return client.post(reverse("captions_desk", args=[tape.pk]), {"number": number, **fields._asdict()})


def test_captions_are_in_the_player_the_transcript_and_the_manifest(client):
    tape = captioned("<script>甲", *SAID)
    page = client.get(f"/id/{tape.identifier}/").text
    assert 'kind="captions"' in page and "&lt;script&gt;甲" in page and "機器聽打" not in page
    assert served(tape) == ["<script>甲", *SAID]
    assert f"/files/tapes/{tape.pk}/captions.vtt" in client.get(f"/iiif/{tape.identifier}/manifest").text
    assert list(verification.problems()) == []


def test_spoken_words_are_found_across_breaks_with_their_moment_and_members(client):
    tape = captioned()
    assert found("堤防何時") == found("抽水機") == {tape.pk} and found("堤防三月") == set()
    (hit,) = client.get("/api/v1/records/", {"q": "抽水機"}).json()["items"]
    assert hit["url"].endswith("#t=3") and not hit["machine_read"]
    assert "00:00:03</a> 乙二郎：" in client.get("/search/", {"q": "抽水機"}).text


@pytest.mark.parametrize(
    ("rule", "anyone", "reader"), [("no_print", True, True), ("readers", False, True), ("closed", False, False)]
)
def test_captions_follow_the_videos_rule_at_the_moment_of_reading(rule, anyone, reader):
    tape = captioned()
    assert found("抽水機")
    change(tape, video_restriction=rule)
    for client, may in ((Client(), anyone), (signed_in("閱覽者"), reader), (signed_in("建檔人員"), True)):
        assert (served(tape, client) == list(SAID)) is may
        assert ("明年三月" in client.get(f"/id/{tape.identifier}/").text) is may
    assert bool(found("抽水機")) is anyone
    assert ("captions.vtt" in Client().get(f"/iiif/{tape.identifier}/manifest").text) is anyone


def test_masks_hold_across_cues_and_in_search():
    tape = captioned("請願人王小", "明的字號A123456789")
    change(tape, masked_text="王小明")
    assert served(tape) == ["請願人○○", "○的字號○○○○○○○○○○"]
    assert found("王小") == found("123456789") == set() and found("請願人") == {tape.pk}
    assert served(tape, signed_in("建檔人員"))[0] == "請願人王小"


def test_a_draft_is_masked_however_the_name_was_misheard_and_by_its_cases_masks_too():
    put_draft(tape := open_tape(), "請願人王曉名陳情")
    make_case(masked_text="王小明", relations=[tape.identifier])
    assert served(tape) == ["請願人○○○陳情"] and found("曉名") == set()


def test_a_bad_file_is_refused_and_a_persons_captions_are_replaced_only_on_request():
    tape = captioned()
    name = f"{tape.identifier}.srt"
    assert "第 2 行" in messages(attach({name: b"1\n00:00:09,000 --> 00:00:01,000\nx"}))[name]
    assert attach({name: srt(*SAID)})["unchanged"] == 1
    assert "已保留" in messages(attach({name: srt("別的話")}))[name] and served(tape) == list(SAID)
    attach({name: srt("別的話")}, "--replace")
    assert served(tape) == ["別的話"] and found("抽水機") == set()


def test_a_cataloguers_file_for_a_public_tape_waits_for_review():
    put_video(tape := open_tape())
    upload_files(signed_in("建檔人員"), {f"{tape.identifier}.srt": srt(*SAID)})
    jobs.run_pending()
    assert served(tape) == 404 and found("抽水機") == set()
    reviewer, file = signed_in("審核人員"), WaitingFile.objects.get()
    assert "明年三月" in reviewer.get(reverse("media_waiting_file", args=[file.pk])).text
    assert tape.identifier in reviewer.get(reverse("media_waiting")).text
    reviewer.post(reverse("media_waiting"), {"file": file.pk, "admit": ""})
    assert served(tape) == list(SAID) and found("抽水機") == {tape.pk}


def test_a_cataloguers_correction_waits_and_a_reviewers_shows_at_once():
    put_draft(tape := open_tape(), "低房", "玩工")
    cataloguer, reviewer, desk = signed_in("建檔人員"), signed_in("審核人員"), reverse("captions_desk", args=[tape.pk])
    correct(cataloguer, tape, 0, "堤防")
    accepting = {"accept": ProposedCue.objects.get().pk}
    cataloguer.post(desk, accepting)
    cataloguer.post(desk, {"take_off": ""})
    assert served(tape) == ["低房", "玩工"] and "堤防" in reviewer.get(desk).text
    reviewer.post(desk, accepting)
    correct(reviewer, tape, 1, "完工")
    assert served(tape) == ["堤防", "完工"] and found("堤防完工") == {tape.pk}
    stranger = signed_in("審核人員", fonds="001")
    assert stranger.get(desk).status_code == correct(stranger, tape, 0, "亂改").status_code == 404


def test_a_correction_that_is_turned_down_stays_in_the_tapes_history():
    tape, cataloguer, reviewer = captioned(), signed_in("建檔人員"), signed_in("審核人員")
    correct(cataloguer, tape, 0, "不對的校正")
    desk, pk = reverse("captions_desk", args=[tape.pk]), ProposedCue.objects.get().pk
    assert "只能選一個" in reviewer.post(desk, {"accept": pk, "refuse": pk}).text and ProposedCue.objects.exists()
    reviewer.post(desk, {"refuse": pk})
    assert served(tape) == list(SAID) and not ProposedCue.objects.exists()
    assert "不對的校正" in cataloguer.get(f"/admin/pages/{tape.pk}/history/").text


def test_a_correction_never_overwrites_a_colleagues_and_is_not_lost():
    tape, reviewer = captioned(), signed_in("審核人員")
    opened = Typed.of(Captions.objects.get().cue_list[0])
    correct(reviewer, tape, 0, "先改的")
    page = correct(reviewer, tape, 0, "後改的", opened).text
    assert "有人改過" in page and "後改的" in page and served(tape)[0] == "先改的"


def test_a_draft_takes_the_printed_wording_and_each_side_leads_to_the_other(client):
    put_draft(tape := open_tape(), "主席好", HEARD)
    assert "機器聽打" in client.get(f"/id/{tape.identifier}/").text
    case = make_case(full_text=f"本案從未宣讀的理由。{PRINTED}", relations=[tape.identifier], jpg_restriction="open")
    jobs.run_pending()
    assert served(tape) == ["主席好", PRINTED] and tape.pk in found("堤防工程")
    assert client.get(f"/id/{case.identifier}/").text.count(f"{tape.identifier}/#t=3") == 1
    assert case.identifier in client.get(f"/id/{tape.identifier}/").text.split('class="transcript"')[1]
    change(tape, video_restriction="closed")
    assert "#t=3" not in client.get(f"/id/{case.identifier}/").text


@pytest.mark.parametrize("on_a_page", [False, True])
@pytest.mark.parametrize("closing", [{"jpg_restriction": "closed"}, {"secrecy": "confidential"}])
def test_closed_text_never_enters_an_open_tapes_captions(closing, on_a_page):
    put_draft(tape := open_tape(), HEARD)
    text = {"first_page": 1, "last_page": 1} if on_a_page else {"full_text": PRINTED}
    case = make_case(relations=[tape.identifier], jpg_restriction="open", **text)
    if on_a_page:
        attach_pages(1)
        put_text(Scan.objects.get(), PRINTED)
    jobs.run_pending()
    assert served(tape) == [PRINTED] and "#t=0" in Client().get(f"/id/{case.identifier}/").text
    change(case, **closing)
    for _before_and_after_the_jobs in range(2):
        assert served(tape) == served(tape, signed_in("建檔人員")) == [HEARD]
        assert found("堤防工程") == set()
        jobs.run_pending()


NAMED_AS_HEARD, NAMED_IN_PRINT = "請願人陳情低房工程何時可以玩工", "請願人王大陳情堤防工程何時可以完工。"


@pytest.mark.parametrize("way", ["own string", "neighbour's string", "drawn", "petitioners"])
def test_printed_words_that_get_masked_leave_the_captions_and_the_passages_at_once(way):
    put_draft(tape := open_tape(), NAMED_AS_HEARD)
    page = {"first_page": 1, "last_page": 1, "jpg_restriction": "open"}
    case, neighbour = make_case(relations=[tape.identifier], petitioners="王大", **page), make_case(**page)
    put_text(scan := attach_pages(1)[1], NAMED_IN_PRINT)
    jobs.run_pending()

    def showing():
        passages = spoken_passages(Viewer(), case.pk, tree())
        return ["王大" in str(served(tape)), "王大" in str(passages), tape.pk in found("王大")]

    assert all(showing())
    if way == "drawn":
        draw_mask(scan)
    elif way == "petitioners":
        fonds = Fonds.objects.get(code="003")
        fonds.masks_petitioners = True
        fonds.save_revision().publish()
    else:
        change(case if way == "own string" else neighbour, masked_text="王大")
    assert not any(showing())
    jobs.run_pending()
    assert not any(showing())


@pytest.mark.parametrize("hiding", ["classified", "withdrawn"])
def test_a_cases_masks_stay_on_its_tape_when_the_case_is_hidden(hiding):
    tape = captioned("請願人王小明陳情")
    case = make_case(masked_text="王小明", relations=[tape.identifier])
    if hiding == "classified":
        change(case, secrecy="confidential")
    else:
        stored(case).unpublish()
    jobs.run_pending()
    assert served(tape) == ["請願人○○○陳情"] and found("小明") == set()


@pytest.mark.parametrize("dropped", ["string", "relation"])
def test_editing_a_withdrawn_case_lifts_no_mask_from_its_tape_until_it_is_published(dropped):
    tape = captioned("請願人王小明陳情")
    case = make_case(masked_text="王小明", relations=[tape.identifier])
    stored(case).unpublish()

    def drop(version):
        if dropped == "string":
            version.masked_text = ""
        else:
            version.loaded_parts = version.parts._replace(relations=())

    assert change_records(load_whole([case.pk]).values(), drop, publish=lambda r: False).changed
    assert served(tape) == ["請願人○○○陳情"] and found("小明") == set()
    stored(case).get_latest_revision().publish()
    assert served(tape) == ["請願人王小明陳情"] and found("小明") == {tape.pk}
