"""Everything that ffmpeg does.

It is told the container and may open only the one file, so no playlist or link inside an upload is followed.
"""

import ctypes
import os
import re
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from django.utils.translation import gettext as _

from archive.media import formats
from archive.media.formats import MediaError

_CONTAINERS = {formats.MP4: "mov", formats.WMV: "asf"}
_DECODERS = (
    "mpeg1video,mpeg2video,mpeg4,h264,hevc,wmv1,wmv2,wmv3,vc1,msmpeg4,msmpeg4v2,"
    "mp1,mp1float,mp2,mp2float,mp3,mp3float,aac,aac_latm,ac3,eac3,alac,wmav1,wmav2,wmapro,wmavoice,wmalossless,"
    "pcm_dvd,pcm_bluray,s302m,pcm_u8,pcm_alaw,pcm_mulaw,"
    "pcm_s16le,pcm_s16be,pcm_s24le,pcm_s24be,pcm_s32le,pcm_s32be,pcm_f32le,pcm_f32be"
)
# Whole frames of square pixels, with the even sides that H.264 needs.
_FILTERS = "yadif=deint=interlaced,scale=trunc(iw*sar/2)*2:trunc(ih/2)*2,setsar=1,format=yuv420p"
_QUARTER_TURNS = {90: "transpose=cclock", -90: "transpose=clock"}
_PROBE_SECONDS = 120
_STREAM = r"^ {2,4}Stream #0:\d+.*?: "
# A track this many decibels below the loudest holds only hum or hiss.
_QUIETER = 20
_PR_SET_PDEATHSIG = 1


class Probe(NamedTuple):
    seconds: float
    width: int
    height: int
    plays_as_it_is: bool
    # The encoding of each audio track.
    sounds: tuple[str, ...] = ()
    # Degrees anticlockwise by which a player must turn the picture.
    rotation: int = 0


class _Result(NamedTuple):
    status: int
    log: str


def probe(path: Path, media_type: str) -> Probe:
    """Reads the header and decodes the first picture."""
    output = ["-map", "0:V:0", "-frames:v", "1", "-vf", "showinfo", "-f", "null", "-"]
    status, log = _run(path, media_type, output, _PROBE_SECONDS, level="info")
    header = log.partition("\nStream mapping:")[0]
    picture = re.search(rf"{_STREAM}Video: (\w+)(.*?), (\d+)x(\d+)", header, re.MULTILINE)
    if picture and picture[1] not in (*_DECODERS.split(","), "msmpeg4v3"):
        message = _("The picture is encoded as %(encoding)s, which is not supported. Save the video again as H.264.")
        raise MediaError(message % {"encoding": picture[1]})
    if status or not picture or not re.search(r"frame= *1 ", log):
        raise _unreadable()
    width, height = int(picture[3]), int(picture[4])
    if max(width, height) > formats.MAX_VIDEO_SIDE:
        raise MediaError(_("The picture is over %(side)s pixels wide or high.") % {"side": formats.MAX_VIDEO_SIDE})
    length = re.search(r"^  Duration: (\d+):(\d\d):([\d.]+)", header, re.MULTILINE)
    seconds = int(length[1]) * 3600 + int(length[2]) * 60 + float(length[3]) if length else 0
    sounds = tuple(re.findall(rf"{_STREAM}Audio: (\w+)", header, re.MULTILINE))
    turn = re.search(r"rotation of (-?\d+)[\d.]* degrees", header)
    # Progressive, of square pixels and upright: browsers do not deinterlace, and posters know nothing of the rest.
    is_plain = bool(re.search(r" sar:[01]/1 .* i:P ", log)) and not turn
    playable = (
        is_plain and picture[1] == "h264" and bool(re.search(r"yuv420p\b", picture[2])) and set(sounds) <= {"aac"}
    )
    return Probe(seconds, width, height, playable and media_type == formats.MP4, sounds, int(turn[1]) if turn else 0)


def convert(path: Path, media_type: str, video: Path, poster: Path) -> tuple[Probe, bool]:
    """Writes an H.264 MP4 and its poster. Returns what the MP4 is, and whether the master had flaws."""
    master = probe(path, media_type)
    timeout = 6 * 3600 + 10 * master.seconds
    # ffmpeg would turn the picture first, and its fields would then be columns.
    turn = _QUARTER_TURNS.get(master.rotation)
    encode = ["-vf", f"{_FILTERS},{turn}" if turn else _FILTERS]
    encode += ["-c:v", "libx264", "-preset", "veryfast", "-crf", "23", "-g", "60"]
    # Old tapes drop out, and the sound must stay with the picture.
    encode += ["-af", "aresample=async=1", "-c:a", "aac", "-b:a", "128k", "-ac", "2"]
    output = ["-map", "0:V:0", "-map", f"0:a:{_track_with_sound(path, media_type, master, timeout)}?"]
    output += ["-map_metadata", "-1", "-map_chapters", "-1"]
    output += ["-c", "copy"] if master.plays_as_it_is else encode
    output += ["-movflags", "+faststart", "-f", "mp4", f"file:{video}"]
    result = _run(path, media_type, output, timeout, reading=["-display_rotation:v", "0"] if turn else [])
    if result.status:
        raise MediaError(_("The video could not be converted: %(reason)s") % {"reason": _reason(result, master)})
    made = probe(video, formats.MP4)
    # An MPEG stream states no length, so only 片長 can tell that one is cut short.
    if media_type != formats.MPEG and made.seconds < master.seconds * 0.98 - 1:
        raise MediaError(_("The video is cut short."))
    still = ["-frames:v", "1", "-vf", "scale='min(iw,1280)':-2", "-q:v", "3", "-f", "mjpeg", f"file:{poster}"]
    for seeking in (["-ss", f"{min(made.seconds / 10, 10):.2f}"], []):
        if not _run(video, formats.MP4, still, _PROBE_SECONDS, reading=seeking).status and poster.stat().st_size:
            return made, bool(result.log.strip())
    raise _unreadable()


def write_sound(video: Path, start: float, seconds: float, rate: int, target: Path) -> None:
    """A stretch of an MP4 that `convert` made, as one channel of 32-bit floats. It is shorter at the sound's end."""
    output = ["-map", "0:a:0", "-t", f"{seconds:.3f}", "-af", "aresample=async=1:first_pts=0"]
    output += ["-ac", "1", "-ar", str(rate), "-f", "f32le", f"file:{target}"]
    if _run(video, formats.MP4, output, _PROBE_SECONDS + seconds, reading=["-ss", f"{start:.3f}"]).status:
        raise MediaError(_("The video's sound could not be read."))


def _track_with_sound(path: Path, media_type: str, master: Probe, timeout: float) -> int:
    """The first that is not far quieter than the loudest. A capture often has an unconnected input on one."""
    loudness = {}
    for track in range(len(master.sounds) if len(master.sounds) > 1 else 0):
        output = ["-map", f"0:a:{track}", "-af", "volumedetect", "-nostats", "-f", "null", "-"]
        status, log = _run(path, media_type, output, timeout, level="info")
        if not status and (means := re.findall(r"mean_volume: (-?[\d.]+) dB", log)):
            loudness[track] = float(means[-1])
    return next((track for track, level in loudness.items() if level > max(loudness.values()) - _QUIETER), 0)


def _unreadable() -> MediaError:
    return MediaError(_("The video is damaged, has no picture, or is in an encoding that is not supported."))


def _reason(failed: _Result, master: Probe) -> str:
    """ffmpeg's own last words are in English, and seldom name the cause."""
    if failed.status == -signal.SIGXFSZ or re.search("No space left|quota exceeded|File too large", failed.log):
        return _("the server's disk is full. Ask its administrator to make room, then convert the video again.")
    if failed.status < 0 or "Cannot allocate memory" in failed.log:
        return _("the server stopped the conversion, perhaps for lack of memory. Convert the video again.")
    if master.sounds and re.search("not on whitelist|no decoder found|Decoder .*not found", failed.log):
        message = _("its sound is encoded as %(encoding)s, which is not supported. Save it again with AAC or PCM.")
        return message % {"encoding": ", ".join(dict.fromkeys(master.sounds))}
    return _("too much of the file is damaged. Make a new copy from the tape.")


def executable() -> str:
    import imageio_ffmpeg

    return imageio_ffmpeg.get_ffmpeg_exe()


def _run(
    path: Path, media_type: str, output: list[str], timeout: float, *, level: str = "error", reading: Sequence[str] = ()
) -> _Result:
    with path.open("rb") as file:
        head = file.read(formats.HEAD_BYTES)
    container = _CONTAINERS.get(media_type) or formats.mpeg_container(head) or "mpeg"
    command = [executable(), "-nostdin", "-hide_banner", "-y", "-loglevel", level, "-protocol_whitelist", "file"]
    command += ["-format_whitelist", container, "-codec_whitelist", _DECODERS, "-f", container, *reading]
    command += ["-enable_drefs", "0"] if container == "mov" else ["-skip_initial_bytes", str(formats.padding(head))]
    command += ["-i", f"file:{path}", *output]
    # A damaged tape can fill megabytes with complaints.
    with tempfile.TemporaryFile() as log:
        try:
            ended = subprocess.run(
                command, stdout=subprocess.DEVNULL, stderr=log, timeout=timeout, preexec_fn=_tether()
            )
        except subprocess.TimeoutExpired:
            raise MediaError(_("Reading the video took too long.")) from None
        log.seek(max(0, log.seek(0, 2) - 65_536))
        return _Result(ended.returncode, log.read().decode(errors="replace"))


def _tether() -> Callable[[], None] | None:
    """To run in a child, so that Linux kills it when this process dies, even of SIGKILL."""
    if sys.platform != "linux":
        return None
    # Looked up before the fork, after which another thread's locks are never released.
    prctl, parent = ctypes.CDLL(None).prctl, os.getpid()

    def die_with_parent() -> None:
        prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
        if os.getppid() != parent:
            os._exit(1)

    return die_with_parent
