"""The jobs that get pages their text. Each page is stored as soon as it is read, so a killed job loses one at most."""

import datetime
import logging
from collections import Counter
from collections.abc import Iterable
from importlib.util import find_spec

from django.conf import settings
from django.core.files.storage import default_storage
from django.db import DatabaseError
from django.db.models import F, QuerySet
from django.dispatch import receiver
from django.utils import timezone
from django.utils.translation import gettext as _
from PIL import Image, JpegImagePlugin

from archive import jobs
from archive.access import page_text
from archive.catalogue.bulk_sql import batched
from archive.media import conversion, formats, store, volumes
from archive.models import Job, PageText, Scan
from archive.models.files import Derivation
from archive.reading import layout
from codetables.locks import named_lock, write_lock

logger = logging.getLogger(__name__)
HANDLER = "reading.pages"
PAGES_PER_JOB = 10
# What became of a page, besides the two sources of text.
BLANK, NEEDS_OCR = "blank", "needs_ocr"
_LOCKS = 499
_LEAST_DECODED = 3000


def has_ocr() -> bool:
    return all(map(find_spec, ("rapidocr", "onnxruntime")))


def unread(scans: QuerySet[Scan], since: datetime.datetime | None = None) -> QuerySet[Scan]:
    """Those that are ready, and have no text from their present master, or none from after `since`."""
    read = Scan.objects.filter(text__master_id=F("master_id"), **({"text__read_at__gte": since} if since else {}))
    return scans.filter(state=Derivation.READY).exclude(pk__in=(read & scans).values("pk"))


def queue_reading(scan_ids: Iterable[int], *, again: bool = False, ocr: bool = True) -> list[Job]:
    options = {"since": timezone.now().isoformat() if again else None, "ocr": ocr}
    return [
        jobs.enqueue(
            HANDLER, _("Read %(count)s pages") % {"count": len(ids)}, in_background=True, scan_ids=ids, **options
        )
        for ids in batched(scan_ids, PAGES_PER_JOB)
    ]


@receiver(conversion.scans_converted)
def read_new_pages(scans: list[Scan], **kwargs: object) -> None:
    ocr = settings.OCR_NEW_PAGES and has_ocr()
    in_order = sorted(scans, key=lambda scan: (scan.master_id, scan.page))
    queue_reading([scan.pk for scan in in_order if ocr or scan.master.media_type == formats.PDF], ocr=ocr)


@jobs.handler(HANDLER)
def read_pages(job: Job, scan_ids: list[int], since: str | None, ocr: bool) -> dict[str, object]:
    counts, problems = Counter[str](), []
    moment = datetime.datetime.fromisoformat(since) if since else None
    with store.LocalCopies() as copies:
        for done, pk in enumerate(scan_ids, 1):
            # Another job may name the same page. A lock to each page would leave a file to each.
            with named_lock(f"read-page-{pk % _LOCKS}"):
                if scan := unread(Scan.objects.filter(pk=pk), moment).select_related("master").first():
                    try:
                        counts[_read(scan, copies, ocr and has_ocr())] += 1
                    except DatabaseError:
                        raise
                    except Exception as error:  # Whatever the engine makes of one page, the others are still read.
                        logger.exception("Page %s could not be read", scan)
                        problems.append({"page": str(scan), "message": conversion.problem_text(error)})
            job.report(done, len(scan_ids))
    return {"counts": counts, "problems": problems}


def _read(scan: Scan, copies: store.LocalCopies, may_use_ocr: bool) -> str:
    source, engine_name, confidence = PageText.Source.LAYER, "", None
    lines = _from_text_layer(scan, copies)
    if lines is None:
        if not may_use_ocr:
            return NEEDS_OCR
        from archive.reading import engine, ocr

        source, engine_name = PageText.Source.OCR, engine.name()
        lines, confidence = ocr.read_image(_image(scan), (scan.width, scan.height))
    with write_lock():
        if Scan.objects.filter(pk=scan.pk, master_id=scan.master_id).exists():
            page_text.store_lines(scan, lines, source, engine_name, confidence)
    return source.value if lines else BLANK


def _from_text_layer(scan: Scan, copies: store.LocalCopies) -> list[page_text.Line] | None:
    if scan.master.media_type != formats.PDF or scan.frame is None:
        return None
    from archive.reading.text_layer import layer_lines, without_blacked_out

    with copies.master_of(scan) as path, volumes.pdf_page(path, scan.frame) as page:
        lines = layer_lines(page, (scan.width, scan.height))
    lines = lines and without_blacked_out(lines, _image(scan), (scan.width, scan.height))
    return layout.in_reading_order(lines) if lines and layout.is_vertical(lines) else lines


def _image(scan: Scan) -> Image.Image:
    """A very large page is decoded at a fraction of its size, which Pillow's own limit on pixels cannot know."""
    with default_storage.open(store.page_path(scan)) as file:
        try:
            image = JpegImagePlugin.JpegImageFile(file)
        except SyntaxError:
            raise formats.damaged_image() from None
        share = min(1, _LEAST_DECODED / max(image.size))
        image.draft("L", (max(1, round(image.width * share)), max(1, round(image.height * share))))
        return image.convert("L")
