"""Generated scans, short tapes and captions for the demo, taken in as real ones are."""

import subprocess
import tempfile
from pathlib import Path

from archive import jobs
from archive.access.page_text import store_lines
from archive.media import ffmpeg, subtitles
from archive.media.intake import Intake, files_in
from archive.media.matching import scanned_books
from archive.media.report import ERROR, findings
from archive.models import Scan
from archive.models.captions import Cue
from home.demo import book, drawing

BOOK, FILE_ITEM = "999-01-01OA-01", "9990110071001"
PAGES = {f"議事錄/{BOOK}": 24, f"公報/{BOOK}": 6, FILE_ITEM: 2}
TAPES = ("999-02-01OA02-D3-1", "999-02-01OA02-D3-2", "999-02-01OA02-D5-1", "999-02-01OA02-T0-1")
TAPE_SECONDS, SEGMENT_SECONDS = 60, 20
ONLY_SPOKEN = "抽水機"
_SPOKEN = (
    "主席、局長，請問雲溪的堤防何時可以完工？",
    f"報告議員，預定明年三月完工，{ONLY_SPOKEN}也會一併裝好。",
    "山上的村落到現在還沒有自來水，縣府有什麼辦法？",
    "管線已經編列預算，今年先做兩個村。",
    "風景區的停車場規劃，有沒有問過地方的意見？",
    "下個月會到各鄉鎮舉辦說明會。",
)


def load() -> None:
    with tempfile.TemporaryDirectory(prefix="yishi-") as name:
        folder = Path(name)
        _write_scans(folder)
        _write_tapes(folder)
        book.write(folder)
        intake = Intake()
        report = intake.take(files_in(folder, lambda error: intake.refuse(name, error)))
    for job_id in report.job_ids:
        jobs.run_now(job_id)
    found = findings(report)
    if found.counts["unmatched"] or found.waiting or any(problem.level == ERROR for problem in found.problems):
        raise ValueError(f"The demo's files could not be taken in: {found.problems[:5]}")
    _give_text()


def _give_text() -> None:
    """The words that were drawn, so that the demo needs no OCR."""
    texts = {name: [drawing.filler(_caption(name), n + 1) for n in range(count)] for name, count in PAGES.items()}
    for name, pages in (texts | {book.BOOK: book.pages()}).items():
        scans = Scan.objects.filter(**scanned_books(name)[0]._asdict()).order_by("page")
        for scan, lines in zip(scans, pages, strict=True):
            store_lines(scan, lines, engine="demo")


def _caption(name: str) -> str:
    return Path(name).name + (" GAZETTE" if name.startswith("公報") else "")


def _write_scans(folder: Path) -> None:
    for name, count in PAGES.items():
        (folder / name).mkdir(parents=True)
        for number in range(1, count + 1):
            image = drawing.page(_caption(name), number, seal=name == FILE_ITEM)
            image.save(folder / name / f"{number:04d}.tif", compression="group4" if image.mode == "1" else "tiff_lzw")


def _write_tapes(folder: Path) -> None:
    first, *others = (folder / f"{number}.mpg" for number in TAPES)
    frames = b"".join(drawing.frame(second, second // SEGMENT_SECONDS).tobytes() for second in range(TAPE_SECONDS))
    source = ["-f", "rawvideo", "-pix_fmt", "rgb24", "-s", "{}x{}".format(*drawing.FRAME_SIZE), "-r", "1", "-i", "-"]
    encoding = ["-r", "5", "-c:v", "mpeg2video", "-q:v", "4", "-f", "vob", f"file:{first}"]
    subprocess.run([ffmpeg.executable(), "-loglevel", "error", *source, *encoding], input=frames, check=True)
    for other in others:
        other.write_bytes(first.read_bytes())
    turn = TAPE_SECONDS // len(_SPOKEN)
    cues = [Cue(number * turn + 1, (number + 1) * turn - 1, text) for number, text in enumerate(_SPOKEN)]
    first.with_suffix(".vtt").write_text(subtitles.as_webvtt(cues), "utf-8")
