"""faster-whisper: where its model comes from, and how it is asked. Import it only if the `speech` extra is there."""

import hashlib
import shutil
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

import numpy as np
from django.conf import settings
from django.utils.translation import gettext as _
from faster_whisper import BatchedInferencePipeline, WhisperModel, available_models, download_model
from huggingface_hub import snapshot_download
from huggingface_hub.utils import disable_progress_bars

from archive.jobs import JobError
from archive.speech import conversion
from archive.speech.cues import Word
from codetables.locks import file_lock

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


def words_in(sound: np.ndarray, model: WhisperModel, hints: list[str]) -> Iterator[Word]:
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
