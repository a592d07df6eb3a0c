"""Generated scans and videos, and ways to take them in and fetch them."""

import functools
import io
import json
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path

from django.core.management import CommandError, call_command
from django.test import Client
from PIL import Image, ImageDraw

from archive.media import ffmpeg
from archive.models import Record, Scan
from tests.support.factories import make_user

BOOK = "003-09-03OA-01"
_ENCODINGS = {
    "mpg": ["-c:v", "mpeg2video", "-flags", "+ilme+ildct", "-c:a", "mp2", "-f", "vob"],
    "ts": ["-c:v", "mpeg2video", "-c:a", "mp2", "-f", "mpegts"],
    "wmv": ["-c:v", "wmv2", "-c:a", "wmav2", "-f", "asf"],
    "mp4": ["-c:v", "libx264", "-preset", "ultrafast", "-pix_fmt", "yuv420p", "-c:a", "aac", "-movflags", "+faststart"],
}


@functools.cache
def picture(mark=0, mode="1", size=(300, 420), format="TIFF", **options):
    """A white page with a black square in its top left corner. Each `mark` gives a different file."""
    image = Image.new("RGB", size, "white")
    ImageDraw.Draw(image).rectangle((0, 0, size[0] // 4, size[0] // 4), "black")
    ImageDraw.Draw(image).text((size[0] // 2, size[1] // 2), str(mark), "red")
    if format == "TIFF":
        options.setdefault("compression", "group4" if mode == "1" else "tiff_lzw")
    saved = io.BytesIO()
    image.convert(mode).save(saved, format, **options)
    return saved.getvalue()


@functools.cache
def pdf(*sizes):
    """A page of each size in points, with the black square of `picture`."""
    first, *rest = (Image.open(io.BytesIO(picture(mode="L", size=size, format="PNG"))) for size in sizes)
    saved = io.BytesIO()
    first.save(saved, "PDF", save_all=True, append_images=rest)
    return saved.getvalue()


@functools.cache
def film(encoding="mpg", seconds=2):
    """Its pixels are oblong, as on a digitised tape: 176 by 144, shown as 4:3."""
    sources = ["-f", "lavfi", "-i", "testsrc=size=176x144:rate=25", "-f", "lavfi", "-i", "sine"]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"film.{encoding}")
        options = ["-t", str(seconds), "-aspect", "4:3", *_ENCODINGS[encoding], path]
        subprocess.run([ffmpeg.executable(), "-loglevel", "error", *sources, *options], check=True)
        return path.read_bytes()


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return folder


def attach(files, *flags):
    """The command's JSON report, for a folder or for a dict of names and contents."""
    out = io.StringIO()
    with tempfile.TemporaryDirectory() as folder, suppress(CommandError):
        call_command(
            "attach_media",
            write(Path(folder), files) if isinstance(files, dict) else files,
            "--json",
            *flags,
            stdout=out,
        )
    return json.loads(out.getvalue())


def attach_pages(*numbers, book=BOOK, **options):
    """Returns the scans by page."""
    report = attach({f"{book}/{number:04d}.tif": picture(number, **options) for number in numbers})
    assert report["added"] == len(numbers), report
    return {scan.page: scan for scan in Scan.objects.order_by("pk")}


def messages(report):
    return {problem["file"]: problem["message"] for problem in report["problems"]}


def signed_in(group=None, user=None):
    client = Client()
    client.force_login(user or make_user(group), "django.contrib.auth.backends.ModelBackend")
    return client


def body(response):
    return b"".join(response.streaming_content) if response.streaming else response.content


def image_in(response):
    assert response.status_code == 200
    return Image.open(io.BytesIO(body(response)))


def is_watermarked(image):
    """The sample pages are black and white, and the mark is a pale red."""
    pixels = image.convert("RGB").resize((200, 200)).tobytes()
    return sum(red - blue > 8 for red, blue in zip(pixels[::3], pixels[2::3], strict=True)) > 400


def edit(record, *, publish=True, **fields):
    latest = Record.objects.get(pk=record.pk).specific
    for name, value in fields.items():
        setattr(latest, name, value)
    revision = latest.save_revision()
    if publish:
        revision.publish()
