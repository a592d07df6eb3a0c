import io
import json

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse

from archive import jobs
from archive.models import Alignment, Captions, Segment
from archive.speech import transcribing, whisper
from archive.speech.cues import RATE, Word, cues_of, traditional
from codetables.notation.folding_simplified import is_simplified
from tests.support import speech
from tests.support.captions import served, srt
from tests.support.factories import make_case, make_tape
from tests.support.media_samples import attach
from tests.support.reviewing import signed_in

pytestmark = pytest.mark.django_db
PADDING = (
    "本席建議縣政府從速編列預算整修各鄉鎮的產業道路。",
    "加大對偏遠地區學校的補助範圍。",
    "提高農產品收購價格的合理性和公平性。",
    "謝謝主席。",
    "只要能解決這個地方缺水就是德政。",
)


def transcribe(*arguments):
    call_command("transcribe_tapes", *arguments, "--json", stdout=(out := io.StringIO()))
    return json.loads(out.getvalue())


@pytest.fixture
def tape(tmp_path, monkeypatch):
    """Of 25 seconds, which are heard 10 at a time."""
    tape = make_tape(video_restriction="open", segments=[Segment(("甲一郎",), 0, 9)])
    speech.write_silent_tape(tmp_path / f"{tape.identifier}.mp4", 25)
    attach(tmp_path)
    monkeypatch.setattr(transcribing, "STRETCH_SECONDS", 10)
    for name in ("load", "model_folder"):
        monkeypatch.setattr(whisper, name, str)
    return tape


def hearing(monkeypatch, during=lambda count: None):
    """Stands in for the model. Returns the hints of each call."""
    calls = []

    def words_in(sound, model, hints):
        calls.append(hints)
        during(len(calls))
        return [Word(1, 2, f"议员说第{len(calls)}句")]

    monkeypatch.setattr(whisper, "words_in", words_in)
    return calls


def test_a_killed_run_goes_on_where_it_stopped(tape, monkeypatch):
    def kill(count):
        if count == 2:
            raise KeyboardInterrupt

    calls = hearing(monkeypatch, kill)
    with pytest.raises(KeyboardInterrupt):
        transcribe()
    assert served(tape) == 404
    assert transcribe()["transcribed"] == 1
    assert served(tape) == ["議員說第1句", "議員說第3句", "議員說第4句"] and calls[0] == ["甲一郎"]
    assert [round(cue.start) for cue in Captions.objects.get().cue_list] == [1, 10, 19]
    assert transcribe()["kept"] == 1 and len(calls) == 4


def test_a_persons_captions_stand_even_if_they_come_while_the_machine_listens(tape, monkeypatch):
    calls = hearing(monkeypatch, lambda count: attach({f"{tape.identifier}.srt": srt("人打的字幕")}))
    assert transcribe()["transcribed"] == transcribe(tape.identifier)["transcribed"] == 0
    assert served(tape) == ["人打的字幕"] and len(calls) == 1


def test_staff_ask_for_a_draft_in_the_admin(tape, monkeypatch):
    hearing(monkeypatch)
    signed_in("建檔人員").post(reverse("captions_desk", args=[tape.pk]), {"transcribe": ""})
    jobs.run_pending()
    assert len(served(tape)) == 3


def test_without_the_extra_the_command_says_what_to_install(monkeypatch):
    monkeypatch.setattr(transcribing, "has_whisper", lambda: False)
    with pytest.raises(CommandError, match=r"yishi\[speech\]"):
        transcribe()


def test_a_folder_that_holds_no_model_is_named(tape, tmp_path, monkeypatch):
    monkeypatch.undo()
    with pytest.raises(CommandError, match=tmp_path.name):
        transcribe("--model", str(tmp_path))
    assert not transcribing.unfinished_jobs().exists()


def test_speech_that_got_no_words_is_heard_again(monkeypatch):
    spans = [(0, 3), (4, 6), (7, 9), (10, 13), (14, 14.5)]
    found = [{"start": start * RATE, "end": end * RATE} for start, end in spans]
    monkeypatch.setattr(whisper, "get_speech_timestamps", lambda sound, options: found)
    by_length = {15: [Word(1, 2, "甲"), Word(11, 12, "丙")], 5: [Word(1, 2, "乙")]}
    monkeypatch.setattr(whisper, "_heard", lambda sound, model, hints: by_length[len(sound) // RATE])
    assert whisper.words_in(bytes(15 * RATE), None, []) == [Word(1, 2, "甲"), Word(5, 6, "乙"), Word(11, 12, "丙")]


def test_cues_are_traditional_and_names_keep_their_spelling():
    assert traditional("范里长说", ["范里長"]) == "范里長說" and traditional("范里長") == "范里長"
    words = [Word(0, 1, "好吗?"), Word(1, 2, "好" * 9), Word(5, 6, "...")]
    assert [cue.text for cue in cues_of(words)] == ["好嗎？", "好好好"]


@pytest.mark.corpus
def test_the_real_model_hears_the_samples_and_their_printed_text_is_timed(shared, tmp_path):
    tape, silent = make_tape(video_restriction="open"), make_tape()
    speech.write_tape(tmp_path / f"{tape.identifier}.mp4", silence=40)
    speech.write_silent_tape(tmp_path / f"{silent.identifier}.mp4", 40)
    attach(tmp_path)
    assert transcribe("--model", speech.MODEL)["transcribed"] == 2
    read, taiwanese_mandarin = speech.sentences()
    cues = Captions.objects.get(pk=tape.pk).cue_list
    heard = "".join(cue.text for cue in cues)
    error = speech.character_error(heard, "".join(text for _start, text in read) + taiwanese_mandarin)
    assert error <= 0.2 and not any(map(is_simplified, heard))
    assert cues[-1].end < 86 and Captions.objects.get(pk=silent.pk).cues == []

    starts = {f"{traditional(text)}。": start for start, text in read}
    printed = "".join(sentence + PADDING[n % len(PADDING)] for n, sentence in enumerate(starts))
    make_case(full_text=printed, relations=[tape.identifier])
    jobs.run_pending()
    timed = {passage.text: passage.seconds for passage in Alignment.objects.get().passage_list}
    near = [text for text, start in starts.items() if abs(timed.get(text, -9) - start) <= 2]
    print(f"character error {error:.1%}; {len(near)} of {len(starts)} sentences timed")
    assert set(timed) <= set(starts) and len(near) >= 0.9 * len(starts)
