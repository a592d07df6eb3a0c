"""The samples of read speech, and tapes made of them."""

import csv
import subprocess

import imageio_ffmpeg
from opencc import OpenCC
from rapidfuzz.distance import Levenshtein

from tests.support.requirements import SHARED

# The smallest that is within 20% on the samples; whisper-tiny is not.
MODEL = "openai/whisper-base"
SAMPLES = SHARED / "data" / "speech"
READ_SECONDS = 66


def sentences():
    """Each one's start on the tape, and its true text."""
    with (SAMPLES / "mandarin-read.tsv").open(encoding="utf-8") as file:
        read = [(float(row["start"]), row["text"]) for row in csv.DictReader(file, delimiter="\t")]
    return read, (SAMPLES / "taiwan-mandarin.txt").read_text("utf-8").strip()


def _ffmpeg(*arguments):
    subprocess.run([imageio_ffmpeg.get_ffmpeg_exe(), "-v", "error", *map(str, arguments)], check=True)


def write_tape(path, *, silence=0, times=1):
    """Both samples, `times` over, and then that many seconds of silence."""
    sound = f"[1:a]apad=whole_dur={READ_SECONDS}[a];[a][2:a]concat=n=2:v=0:a=1,aresample=16000"
    sound += f",aloop={times - 1}:size={16000 * 100},apad=pad_dur={silence + 0.5}[out]"
    sources = ["-i", SAMPLES / "mandarin-read.opus", "-i", SAMPLES / "taiwan-mandarin.opus"]
    picture = ["-f", "lavfi", "-i", f"color=size=64x48:rate=1:duration={84 * times + silence}"]
    _ffmpeg(*picture, *sources, "-filter_complex", sound, "-map", "0:v", "-map", "[out]", "-pix_fmt", "yuv420p", path)


def write_silent_tape(path, seconds):
    _ffmpeg("-f", "lavfi", "-i", "color=size=64x48:rate=1", "-f", "lavfi", "-i", "anullsrc", "-t", seconds, path)


def character_error(heard, truth):
    """Of letters and digits alone, with both sides folded to Simplified."""
    heard, truth = ("".join(filter(str.isalnum, OpenCC("t2s").convert(text))) for text in (heard, truth))
    return Levenshtein.distance(heard, truth) / len(truth)
