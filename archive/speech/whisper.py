"""faster-whisper: where its model comes from, and how it is asked. Import it only if the `speech` extra is there."""

import hashlib
import shutil
from collections.abc import Iterator
from functools import lru_cache
from itertools import groupby
from pathlib import Path

import numpy as np
from django.conf import settings
from django.utils.translation import gettext as _
from faster_whisper import BatchedInferencePipeline, WhisperModel, available_models, download_model
from faster_whisper.vad import VadOptions, get_speech_timestamps
from huggingface_hub import snapshot_download
from huggingface_hub.utils import disable_progress_bars

from archive.jobs import JobError
from archive.speech import conversion
from archive.speech.cues import RATE, Word
from codetables.locks import file_lock

_SHORTEST_SENTENCE = 1.5
_WEIGHTS = "model.bin"
_FILES = ["*config.json", "tokenizer.json", "vocabulary.*", _WEIGHTS, "model.safetensors", "model-*.safetensors"]
# Whisper writes in the script of its prompt, and punctuates as that does.
PROMPT = "以下是臺灣議會的質詢，議員與官員發言。"


def model_folder(name: str) -> Path:
    """A model that is fetched or converted is kept with the site's data, so only its first use needs the network."""
    if (Path(name) / _WEIGHTS).is_file():
        return Path(name)
    kept = settings.DATA_DIR / "models" / hashlib.sha256(name.encode(errors="replace")).hexdigest()[:16]
    with file_lock("speech-model"):
        if not kept.exists():
            try:
                _prepare(name, kept)
            except Exception as error:  # The hub's client and the converter each have their own errors.
                message = _(
                    "The speech model “%(name)s” is no Whisper model in a folder or on Hugging Face: %(reason)s"
                )
                raise JobError(message % {"name": name, "reason": " ".join(str(error).split())[:300]}) from error
    return kept


def _prepare(name: str, kept: Path) -> None:
    disable_progress_bars()
    if Path(name).is_dir():
        source = Path(name)
    else:
        source = Path(
            download_model(name) if name in available_models() else snapshot_download(name, allow_patterns=_FILES)
        )
    shutil.rmtree(partial := kept.with_suffix(".partial"), ignore_errors=True)
    (shutil.copytree if (source / _WEIGHTS).is_file() else conversion.convert)(source, partial)
    partial.rename(kept)


@lru_cache(maxsize=1)
def load(name: str) -> WhisperModel:
    """On one thread, since each core has a process of its own."""
    try:
        model = WhisperModel(str(model_folder(name)), device="cpu", compute_type="int8", cpu_threads=1)
    except (RuntimeError, ValueError) as error:
        message = _("The speech model “%(name)s” could not be loaded: %(reason)s")
        raise JobError(message % {"name": name, "reason": error}) from error
    if "zh" not in model.supported_languages:
        raise JobError(_("The speech model “%(name)s” knows no Chinese.") % {"name": name})
    return model


def words_in(sound: np.ndarray, model: WhisperModel, hints: list[str]) -> list[Word]:
    """Whisper may leave out all that one of two speakers says, so speech that got no words is heard again alone."""
    words = list(_heard(sound, model, hints))
    speech = get_speech_timestamps(sound, VadOptions(min_silence_duration_ms=500, speech_pad_ms=200))
    for start, end in wordless([(span["start"] / RATE, span["end"] / RATE) for span in speech], words):
        again = _heard(sound[int(start * RATE) : int(end * RATE)], model, hints)
        words += [Word(word.start + start, word.end + start, word.text) for word in again]
    return sorted(words, key=lambda word: word.start)


def wordless(speech: list[tuple[float, float]], words: list[Word]) -> list[tuple[float, float]]:
    """Neighbouring stretches are joined. One too short for a sentence is more likely a cough."""
    middles = [(word.start + word.end) / 2 for word in words]
    grouped = groupby(speech, lambda span: any(span[0] <= middle <= span[1] for middle in middles))
    runs = [list(run) for has_words, run in grouped if not has_words]
    return [(run[0][0], run[-1][1]) for run in runs if sum(end - start for start, end in run) >= _SHORTEST_SENTENCE]


def _heard(sound: np.ndarray, model: WhisperModel, hints: list[str]) -> Iterator[Word]:
    """Silence is skipped, since Whisper invents sentences for it.

    The batched pipeline cuts speech at its pauses. The plain one cuts by the model's own times, and can then skip
    half a minute of speech in silence.
    """
    hotwords = PROMPT + "、".join(hints) + "。" * bool(hints)
    pipeline = BatchedInferencePipeline(model)
    segments, _info = pipeline.transcribe(sound, "zh", hotwords=hotwords, batch_size=1, word_timestamps=True)
    for segment in segments:
        is_noise = segment.no_speech_prob > 0.6 and segment.avg_logprob < -1
        if not (is_noise or segment.text.strip() in (PROMPT, hotwords)):
            yield from (Word(float(word.start), float(word.end), word.word) for word in segment.words)
