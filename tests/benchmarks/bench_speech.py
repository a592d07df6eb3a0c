"""Transcribing a tape against faster-whisper alone, with the same model on one thread, and a long tape's memory."""

import resource
import sys
import tempfile
from pathlib import Path

from archive.speech import whisper
from tests.benchmarks.harness import EMPTY, catalogue, command, run_process, sized
from tests.support import speech
from tests.support.factories import make_tape
from tests.support.media_samples import attach

ALONE = """
import sys
from faster_whisper import WhisperModel
model = WhisperModel(sys.argv[1], device="cpu", compute_type="int8", cpu_threads=1)
list(model.transcribe(sys.argv[2], "zh", vad_filter=True)[0])
"""


def cost(args, **options):
    """CPU seconds and peak MB of a command, from its start to its end."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    _seconds, peak = run_process(args=args, **options)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before, peak


def measure(figures):
    model, times = whisper.model_folder(speech.MODEL), sized(8)
    with catalogue(EMPTY, writable=True), tempfile.TemporaryDirectory() as name:
        short, long = make_tape(), make_tape()
        speech.write_tape(path := Path(name, f"{short.identifier}.mp4"), times=times)
        speech.write_tape(Path(name, f"{long.identifier}.mp4"), times=times, silence=sized(7_200))
        attach(Path(name))
        (ours, peak), (_spent, long_peak) = (
            cost(**command("transcribe_tapes", tape.identifier, "--model", model)) for tape in (short, long)
        )
        theirs, _peak = cost([sys.executable, "-c", ALONE, model, path])
    detail = f"{ours:.0f} s against {theirs:.0f} s, for {84 * times} s of speech"
    figures.at_most("CPU for transcribing against faster-whisper alone", ours / theirs, 1.2, detail)
    detail = f"{long_peak:.0f} MB against {peak:.0f}"
    figures.at_most("Memory for a tape two hours longer", long_peak / peak, 1.1, detail)
