"""Video as capture cards, cameras and recorders write it."""

import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from PIL import Image

from archive.media import ffmpeg, formats
from tests.support.factories import make_tape
from tests.support.media_samples import attach, film, messages, write

pytestmark = [pytest.mark.usefixtures("english"), pytest.mark.system]
PICTURE = "-f lavfi -i color=white:176x144:25,drawbox=0:0:40:40:black:fill "
H264 = "-t 0.4 -c:v libx264 -preset ultrafast -pix_fmt yuv420p "


def run(options, *last):
    command = [ffmpeg.executable(), "-y", *options.split(), *last]
    return subprocess.run(command, check=True, capture_output=True, text=True).stderr


@pytest.fixture
def converted(tmp_path):
    def convert(master):
        video, poster = tmp_path / "video.mp4", tmp_path / "poster.jpg"
        made, flawed = ffmpeg.convert(master, formats.sniff(master.read_bytes()), video, poster)
        assert made.plays_as_it_is and not flawed and Image.open(poster).size == (made.width, made.height)
        return made, video, Image.open(poster).convert("L")

    return convert


def test_interlaced_and_anamorphic_h264(tmp_path, converted):
    run(PICTURE + H264 + "-vf setfield=tff -flags +ilme+ildct", master := tmp_path / "a.mp4")
    assert not ffmpeg.probe(master, formats.MP4).plays_as_it_is
    assert "progressive" in run("-i", converted(master)[1], "-f", "null", "-").partition("Stream mapping")[0]
    run(PICTURE + H264 + "-aspect 16:9", master)
    assert converted(master)[0][1:3] == (256, 144)
    run(PICTURE + H264, master)
    assert ffmpeg.probe(master, formats.MP4).plays_as_it_is


@pytest.mark.parametrize(
    ("turn", "size", "corner"), [(90, (144, 256), (5, 250)), (-90, (144, 256), (138, 5)), (180, (256, 144), (250, 138))]
)
def test_rotated_h264(tmp_path, converted, turn, size, corner):
    run(PICTURE + H264 + "-aspect 16:9", tmp_path / "a.mp4")
    run(f"-display_rotation {turn} -i", tmp_path / "a.mp4", "-c", "copy", tmp_path / "b.mp4")
    poster = converted(tmp_path / "b.mp4")[2]
    assert poster.size == size and poster.getpixel(corner) < 60


@pytest.mark.parametrize("sound", ["-c:a aac -f mp4", "-c:a pcm_s24le -f mov", "-c:a mp2 -f mpegts"])
def test_the_track_with_sound_is_kept(tmp_path, converted, sound):
    tracks = "-f lavfi -i anullsrc -f lavfi -i sine -map 0 -map 1 -map 2 "
    run(PICTURE + tracks + H264 + sound, tmp_path / "a")
    made, video, _poster = converted(tmp_path / "a")
    loudest = re.findall(r"max_volume: (\S+)", run("-i", video, "-af", "volumedetect", "-f", "null", "-"))[-1]
    assert made.sounds == ("aac",) and float(loudest) > -30


def test_padded_and_other_streams_are_taken(db, tmp_path):
    run(PICTURE + H264 + "-f mpegts -mpegts_m2ts_mode 1", tmp_path / "a")
    plain = film("ts", 1)
    streams = {
        "mpg": bytes(100_000) + film("mpg", 1),
        "m2ts": (tmp_path / "a").read_bytes(),
        "ts": plain[100:],
        "m2t": b"".join(plain[at : at + 188] + bytes(16) for at in range(0, len(plain), 188)),
    }
    tapes = [make_tape(length=1) for _ in streams]
    report = attach(
        {f"{tape.identifier}.{suffix}": streams[suffix] for tape, suffix in zip(tapes, streams, strict=True)}
    )
    assert [tape.videos.get().state for tape in tapes] == ["ready"] * 4, report


def test_a_failure_says_why(db, tmp_path):
    run(PICTURE + "-f lavfi -i sine " + H264 + "-c:a flac", tmp_path / "a.mp4")
    run(PICTURE + "-t 0.2 -c:v mjpeg", tmp_path / "b.mp4")
    files = {f"{make_tape(length=1).identifier}.mp4": (tmp_path / f"{name}.mp4").read_bytes() for name in "ab"}
    sound, picture = map(messages(attach(files)).get, files)
    assert "its sound is encoded as flac" in sound and "picture is encoded as mjpeg" in picture
    with pytest.raises(formats.MediaError, match="disk is full"):
        ffmpeg.convert(write(tmp_path, {"c": film()}) / "c", formats.MPEG, Path("/dev/full"), tmp_path / "poster")


def converting_children(pid):
    found = []
    for status in Path("/proc").glob("[0-9]*/status"):
        try:
            if f"\nPPid:\t{pid}\n" in status.read_text() and b"libx264" in status.with_name("cmdline").read_bytes():
                found.append(status.with_name("cmdline"))
        except OSError:
            continue
    return found


def is_running(cmdline):
    try:
        return b"libx264" in cmdline.read_bytes()
    except OSError:
        return False


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux ties a child to its parent")
@pytest.mark.django_db(transaction=True)
def test_a_killed_command_leaves_no_ffmpeg_and_no_temporary_file(yishi, tmp_path, settings):
    folder = write(tmp_path / "in", {f"{make_tape().identifier}.mpg": film() * 200})
    (scratch := tmp_path / "scratch").mkdir()
    with subprocess.Popen(**yishi("attach_media", folder, TMPDIR=str(scratch))) as command:
        while command.poll() is None and not (children := converting_children(command.pid)):
            time.sleep(0.05)
        # Stopped, it cannot finish by itself and pass for killed.
        os.kill(int(children[0].parent.name), signal.SIGSTOP)
        command.kill()
    for _ in range(200):
        time.sleep(0.05 * is_running(children[0]))
    assert not is_running(children[0]) and not [path for path in scratch.rglob("*") if path.is_file()]
    assert not list(settings.MEDIA_ROOT.glob(".partial/*"))
