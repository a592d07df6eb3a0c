"""Taking in scans, against libvips alone making the same derivatives on every core."""

import io
import shutil
import statistics
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from django.core.management import call_command
from django.test import Client, override_settings

from archive.media import images
from archive.media.conversion import cores
from archive.models import Scan
from home.demo import drawing
from tests.benchmarks.harness import EMPTY, catalogue, median_seconds, sized
from tests.support.factories import make_case

BOOK, ROUNDS = "003-09-03OA-01", 3
# Most of a book is bitonal. Pages are A4 at 300 dpi.
MIX = ("1",) * 8 + ("L", "RGB")
A4 = (2480, 3508)


def measure(figures):
    count = max(sized(300), 40)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        pages = write_pages(folder / "in" / BOOK, count)
        rounds = [(alone(pages, folder / "out"), taken_in(folder, count, figures, serve=not n)) for n in range(ROUNDS)]
    bare, ours = (statistics.median(times[0] for times in side) for side in zip(*rounds, strict=True))
    bare_cpu, our_cpu = (statistics.median(times[1] for times in side) for side in zip(*rounds, strict=True))
    figures.at_most(
        "taking in scans / libvips alone", ours / bare, 1.5, f"{count / ours:.1f} and {count / bare:.1f} pages/s"
    )
    figures.at_most("the same in processor time", our_cpu / bare_cpu, 1.5)
    busy = f"{our_cpu / ours:.2f} and {bare_cpu / bare:.2f} of {cores()} cores"
    figures.at_least("cores kept busy / libvips alone on all cores", (our_cpu / ours) / (bare_cpu / bare), 0.8, busy)


def write_pages(folder, count):
    folder.mkdir(parents=True)
    drawn = {}
    for mode in set(MIX):
        saved, page = io.BytesIO(), drawing.page("BENCHMARK", 1, seal=mode != "1").resize(A4).convert(mode)
        page.save(saved, "TIFF", compression="group4" if mode == "1" else "tiff_lzw")
        drawn[mode] = saved.getvalue()
    for number in range(1, count + 1):
        # Bytes after the image make each file its own master, so that none is stored for free.
        (folder / f"{number:04d}.tif").write_bytes(drawn[MIX[number % len(MIX)]] + str(number).encode())
    return sorted(folder.iterdir())


def timed(action):
    began = time.perf_counter(), time.process_time()
    action()
    return time.perf_counter() - began[0], time.process_time() - began[1]


def alone(pages, out):
    vips = images.vips()

    def derive(path):
        page = str(out / f"{path.stem}.jpg")
        vips.Image.tiffload(str(path), access="sequential").jpegsave(page, Q=images.PAGE_QUALITY, keep="none")
        vips.Image.thumbnail(page, images.THUMBNAIL_SIDE).jpegsave(str(out / f"{path.stem}-small.jpg"), keep="none")

    out.mkdir(exist_ok=True)
    with ThreadPoolExecutor(cores() + 2) as pool:
        return timed(lambda: list(pool.map(derive, pages)))


def taken_in(folder, count, figures, *, serve):
    with catalogue(EMPTY, writable=True), override_settings(MEDIA_ROOT=folder / "storage", ALLOWED_HOSTS=["*"]):
        make_case(first_page=1, last_page=count)
        times = timed(lambda: call_command("attach_media", folder / "in", verbosity=0))
        assert Scan.objects.filter(state="ready").count() == count
        if serve:
            note_serving(figures)
    shutil.rmtree(folder / "storage")
    return times


def note_serving(figures):
    client, scan = Client(), Scan.objects.get(page=1)
    for name, address in {
        "a thumbnail": f"/files/scans/{scan.pk}/thumbnail.jpg",
        "a page at screen size": f"/files/scans/{scan.pk}/screen.jpg",
        "a tile from the foot of a page": f"/iiif/image/{scan.pk}/1024,2560,512,512/max/0/default.jpg",
    }.items():
        assert client.get(address).status_code == 200
        figures.note(name, f"{median_seconds(lambda address=address: client.get(address).getvalue()) * 1000:.1f} ms")
