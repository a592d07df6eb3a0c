"""Reads every kind of response as text, and knows every route."""

import io
import subprocess
import zipfile

import imageio_ffmpeg
import pyvips
from django.urls import get_resolver


def routes(patterns=None, prefix=""):
    """Every route of the site, as `response.resolver_match.route` spells it."""
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        own = str(pattern.pattern)
        route = prefix + own.removeprefix("^") if prefix else own
        yield from routes(pattern.url_patterns, route) if hasattr(pattern, "url_patterns") else [route]


def body_of(response):
    return b"".join(response.streaming_content) if response.streaming else response.content


def text_of(content):
    """Workbooks and other zips give the text of all their parts."""
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return "\n".join(text_of(archive.read(name)) for name in archive.namelist())
    return content.decode(errors="replace")


def write_scan(path, shade):
    (pyvips.Image.black(60, 80) + shade).cast("uchar").write_to_file(str(path))


def write_video(path):
    source = ["-f", "lavfi", "-i", "color=size=64x48:duration=2"]
    subprocess.run([imageio_ffmpeg.get_ffmpeg_exe(), "-v", "error", *source, path], check=True)
