"""Everything that ffmpeg does.

It is told the container and may open only the one file, so no playlist or link inside an upload is followed.
"""

import re
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

from django.utils.translation import gettext as _

from archive.media import formats
from archive.media.formats import MediaError

_CONTAINERS = {formats.MP4: "mov", formats.WMV: "asf"}
_DECODERS = (
    "mpeg1video,mpeg2video,mpeg4,h264,hevc,wmv1,wmv2,wmv3,vc1,msmpeg4,msmpeg4v2,"
    "mp1,mp1float,mp2,mp2float,mp3,mp3float,aac,ac3,eac3,pcm_dvd,pcm_s16le,pcm_s16be,wmav1,wmav2,wmapro,wmavoice"
)
# Whole frames of square pixels, with the even sides that H.264 needs.
_FILTERS = "yadif=deint=interlaced,scale=trunc(iw*sar/2)*2:trunc(ih/2)*2,setsar=1,format=yuv420p"
_PROBE_SECONDS = 120


class Probe(NamedTuple):
    seconds: float
    width: int
    height: int
    plays_as_it_is: bool


def probe(path: Path, media_type: str) -> Probe:
    """Reads the header and decodes the first picture."""
    output = ["-map", "0:V:0", "-frames:v", "1", "-f", "null", "-"]
    succeeded, log = _run(path, media_type, output, _PROBE_SECONDS, level="info")
    header = log.partition("\nStream mapping:")[0]
    picture = re.search(r"^ {2,4}Stream #0:\d+.*?: Video: (\w+)(.*?), (\d+)x(\d+)", header, re.MULTILINE)
    if not succeeded or not picture or not re.search(r"frame= *1 ", log):
        raise MediaError(_("The video is damaged, has no picture, or is in an encoding that is not supported."))
    width, height = int(picture[3]), int(picture[4])
    if max(width, height) > formats.MAX_VIDEO_SIDE:
        raise MediaError(_("The picture is over %(side)s pixels wide or high.") % {"side": formats.MAX_VIDEO_SIDE})
    length = re.search(r"^  Duration: (\d+):(\d\d):([\d.]+)", header, re.MULTILINE)
    seconds = int(length[1]) * 3600 + int(length[2]) * 60 + float(length[3]) if length else 0
    sounds = set(re.findall(r"^ {2,4}Stream #0:\d+.*?: Audio: (\w+)", header, re.MULTILINE))
    playable = picture[1] == "h264" and bool(re.search(r"yuv420p\b", picture[2])) and sounds <= {"aac"}
    return Probe(seconds, width, height, playable and media_type == formats.MP4)


def convert(path: Path, media_type: str, video: Path, poster: Path) -> tuple[Probe, bool]:
    """Writes an H.264 MP4 and its poster. Returns what the MP4 is, and whether the master had flaws."""
    master = probe(path, media_type)
    encode = ["-vf", _FILTERS, "-c:v", "libx264", "-preset", "veryfast", "-crf", "23", "-g", "60"]
    # Old tapes drop out, and the sound must stay with the picture.
    encode += ["-af", "aresample=async=1", "-c:a", "aac", "-b:a", "128k", "-ac", "2"]
    output = ["-map", "0:V:0", "-map", "0:a:0?", "-map_metadata", "-1", "-map_chapters", "-1"]
    output += ["-c", "copy"] if master.plays_as_it_is else encode
    output += ["-movflags", "+faststart", "-f", "mp4", f"file:{video}"]
    succeeded, log = _run(path, media_type, output, 6 * 3600 + 10 * master.seconds)
    if not succeeded:
        raise MediaError(_("The video could not be converted: %(reason)s") % {"reason": _last_line(log, path, video)})
    made = probe(video, formats.MP4)
    # An MPEG stream states no length, so only 片長 can tell that one is cut short.
    if media_type != formats.MPEG and made.seconds < master.seconds * 0.98 - 1:
        raise MediaError(_("The video is cut short."))
    still = ["-frames:v", "1", "-vf", "scale='min(iw,1280)':-2", "-q:v", "3", "-f", "mjpeg", f"file:{poster}"]
    for moment in (min(made.seconds / 10, 10), 0):
        if _run(video, formats.MP4, still, _PROBE_SECONDS, start=moment)[0] and poster.stat().st_size:
            return made, bool(log.strip())
    raise MediaError(_("The video is damaged, has no picture, or is in an encoding that is not supported."))


def executable() -> str:
    import imageio_ffmpeg

    return imageio_ffmpeg.get_ffmpeg_exe()


def _run(
    path: Path, media_type: str, output: list[str], timeout: float, *, level: str = "error", start: float = 0
) -> tuple[bool, str]:
    with path.open("rb") as file:
        container = _CONTAINERS.get(media_type) or formats.mpeg_container(file.read(formats.HEAD_BYTES)) or "mpeg"
    command = [executable(), "-nostdin", "-hide_banner", "-y", "-loglevel", level, "-protocol_whitelist", "file"]
    command += ["-format_whitelist", container, "-codec_whitelist", _DECODERS, "-f", container]
    command += ["-enable_drefs", "0"] if container == "mov" else []
    command += ["-ss", f"{start:.2f}"] if start else []
    # A damaged tape can fill megabytes with complaints.
    with tempfile.TemporaryFile() as log:
        try:
            ended = subprocess.run(
                [*command, "-i", f"file:{path}", *output], stdout=subprocess.DEVNULL, stderr=log, timeout=timeout
            )
        except subprocess.TimeoutExpired:
            raise MediaError(_("Reading the video took too long.")) from None
        log.seek(max(0, log.seek(0, 2) - 65_536))
        return ended.returncode == 0, log.read().decode(errors="replace")


def _last_line(log: str, *paths: Path) -> str:
    line = (log.strip().splitlines() or ["ffmpeg"])[-1]
    for path in paths:
        line = line.replace(f"file:{path}", "")
    return line[:200]
