"""A record as a IIIF Presentation 3.0 manifest, holding only what its reader may see."""

import math
from collections.abc import Callable
from html import escape
from typing import Any
from urllib.parse import quote

from django.urls import reverse
from django.utils import translation
from django.utils.translation import gettext as _

from archive.access import gate, page_text
from archive.access.captions import current_captions
from archive.access.gate import Allowance
from archive.access.visit import Visit
from archive.catalogue.addresses import record_url
from archive.media import formats, holdings, images, notices
from archive.media.chapters import chapters_of
from archive.media.image_requests import MAX_AREA, TILE_SIDE, largest
from archive.media.rendering import size_allowed
from archive.models import Card, Kind, Scan, Tape

Json = dict[str, Any]
PRESENTATION_CONTEXT = "http://iiif.io/api/presentation/3/context.json"
IMAGE_CONTEXT = "http://iiif.io/api/image/3/context.json"
SEARCH_CONTEXT = "http://iiif.io/api/search/1/context.json"


def image_information(service: str, scan: Scan, allowed: Allowance) -> Json:
    width, height = size_allowed(scan, allowed)
    factors = [2**power for power in range(10) if power == 0 or max(width, height) / 2 ** (power - 1) > TILE_SIDE]
    # OpenSeadragon takes `sizes` for the levels of the tiles, so they must be just those.
    levels = [(math.ceil(width / factor), math.ceil(height / factor)) for factor in reversed(factors)]
    sizes = [size for size in levels if size[0] * size[1] <= MAX_AREA]
    most = largest(width, height)
    return {
        "@context": IMAGE_CONTEXT,
        "id": service,
        "type": "ImageService3",
        "protocol": "http://iiif.io/api/image",
        "profile": "level2",
        "width": width,
        "height": height,
        **({"maxArea": MAX_AREA} if allowed == Allowance.DOWNLOAD else {"maxWidth": most[0], "maxHeight": most[1]}),
        "sizes": [{"width": across, "height": down} for across, down in sizes],
        "tiles": [{"width": TILE_SIDE, "height": TILE_SIDE, "scaleFactors": factors}],
        "extraQualities": ["color", "gray"],
        "extraFeatures": ["mirroring"],
    }


class Manifest:
    def __init__(self, record: Any, card: Card, visit: Visit, absolute: Callable[[str], str]) -> None:
        self.record, self.card, self.visit, self.absolute = record, card, visit, absolute
        self.id = absolute(manifest_url(card.identifier))
        self.base = self.id.removesuffix("/manifest")

    def as_json(self) -> Json:
        record, place = self.record, self.visit.levels.place_of(self.record)
        facts = [
            (_("Identifier"), self.card.identifier),
            (_("Record type"), str(Kind(record.kind).label)),
            (_("Hierarchy"), "／".join(node.title for node in place.path)),
            (_("Date"), "、".join(str(date).replace("-00", "") for date in record.dates)),
        ]
        homepage = self.absolute(record_url(record, self.visit.levels))
        return {
            "@context": PRESENTATION_CONTEXT,
            "id": self.id,
            "type": "Manifest",
            "label": _chinese(record.heading(place, self.visit.book) or record.title),
            "metadata": [{"label": _interface(label), "value": _never_html(value)} for label, value in facts if value],
            "requiredStatement": {"label": _interface(_("Held by")), "value": _never_html(place.fonds.holder)},
            "homepage": [{"id": homepage, "type": "Text", "label": _chinese(record.title), "format": "text/html"}],
            **(self._tape() if isinstance(record, Tape) else self._pages()),
        }

    def _pages(self) -> Json:
        leaves = holdings.leaves_of(self.record, self.visit.levels)
        canvases = [self._page(leaf) for leaf in leaves] or [self._blank("none", "no-scans")]
        rtl = holdings.reads_right_to_left(self.record)
        found: Json = {"viewingDirection": "right-to-left" if rtl else "left-to-right", "items": canvases}
        if thumbnail := next((canvas["thumbnail"] for canvas in canvases if "summary" not in canvas), None):
            found["thumbnail"] = thumbnail
        if leaves and all(gate.allowance(self.visit.viewer, leaf.jpg) == Allowance.DOWNLOAD for leaf in leaves):
            found["rendering"] = [self._link("record_pdf", "Text", formats.PDF, "PDF")]
        if page_text.any_read(
            leaf.scan for leaf in leaves if gate.allowance(self.visit.viewer, leaf.jpg) >= Allowance.VIEW
        ):
            service = {"@context": SEARCH_CONTEXT, "@id": f"{self.base}/search", "@type": "SearchService1"}
            found["service"] = [service | {"profile": "http://iiif.io/api/search/1/search"}]
        return found

    def _page(self, leaf: holdings.Leaf) -> Json:
        scan, allowed = leaf.scan, gate.allowance(self.visit.viewer, leaf.jpg)
        label = _("Page %(number)s") % {"number": scan.page}
        if allowed < Allowance.VIEW:
            return self._blank(scan.page, allowed.name.lower()) | {"label": _interface(label)}
        service = self.absolute(reverse("iiif_image", args=[scan.pk]))
        size = size_allowed(scan, allowed)
        body = _image(f"{service}/full/max/0/default.jpg", largest(*size))
        body["service"] = [{"id": service, "type": "ImageService3", "profile": "level2"}]
        thumbnail = self.absolute(reverse("scan_thumbnail", args=[scan.pk]))
        return self._canvas(scan.page, label, {"width": size[0], "height": size[1]}, body) | {
            "thumbnail": [_image(thumbnail, images.fitted(*size, images.THUMBNAIL_SIDE))]
        }

    def _tape(self) -> Json:
        protection = gate.record_protection(self.card, self.card.restriction, self.visit.levels)
        allowed, chapters = gate.allowance(self.visit.viewer, protection), chapters_of(self.record)
        video = holdings.playable(holdings.videos_of(self.record.pk))
        if video and allowed >= Allowance.VIEW:
            extent = {"width": video.width, "height": video.height, "duration": video.seconds}
            body = {"id": self._url("tape_video"), "type": "Video", "format": formats.MP4, **extent}
            canvas = self._canvas("video", self.card.identifier, extent, body)
            canvas |= self._captions(canvas["id"])
            poster = {"id": self._url("tape_poster"), "type": "Image", "format": formats.JPEG}
            found: Json = {"items": [canvas], "thumbnail": [poster]}
        else:
            canvas = self._blank("video", allowed.name.lower() if video else "no-video")
            canvas["duration"] = float(max([self.record.length or 1, *(chapter.end for chapter in chapters)]))
            found = {"items": [canvas]}
        length = canvas["duration"]
        if ranges := [
            {
                "id": f"{self.base}/range/{number}",
                "type": "Range",
                "label": _chinese(title),
                "items": [{"id": f"{canvas['id']}#t={start},{min(end, length):g}", "type": "Canvas"}],
            }
            for number, start, end, title in chapters
            if start < length
        ]:
            found |= {"structures": ranges, "seeAlso": [self._link("tape_chapters", "Text", "text/vtt", "WebVTT")]}
        return found

    def _captions(self, canvas: str) -> Json:
        engine = current_captions().filter(pk=self.card.pk).values_list("engine", flat=True).first()
        if engine is None:
            return {}
        label = _interface(_("Captions (machine draft)") if engine else _("Captions"))
        body = self._link("tape_captions", "Text", "text/vtt", "") | {"label": label, "language": "zh-Hant"}
        note = {"id": f"{canvas}/captions", "type": "Annotation", "motivation": "supplementing", "target": canvas}
        return {"annotations": [{"id": f"{canvas}/texts", "type": "AnnotationPage", "items": [note | {"body": body}]}]}

    def _canvas(self, name: int | str, label: str, extent: Json, body: Json) -> Json:
        canvas = f"{self.base}/canvas/{name}"
        painting = {"type": "Annotation", "motivation": "painting", "body": body, "target": canvas}
        page = {"id": f"{canvas}/page", "type": "AnnotationPage", "items": [{"id": f"{canvas}/painting", **painting}]}
        return {"id": canvas, "type": "Canvas", "label": _interface(label), **extent, "items": [page]}

    def _blank(self, name: int | str, notice: str) -> Json:
        """A manifest needs a canvas, and a closed page keeps its place. Viewers wait for ever on one with no image."""
        text, extent = notices.text_of(notice), {"width": notices.WIDTH, "height": notices.HEIGHT}
        address = self.absolute(reverse("iiif_notice", args=[notice]))
        # No format: given one that it does not know, Universal Viewer offers a download instead of showing the page.
        image = {"id": address, "type": "Image", **extent}
        return self._canvas(name, text, extent, image) | {"summary": _interface(text), "thumbnail": [image]}

    def _url(self, route: str) -> str:
        return self.absolute(reverse(route, args=[self.record.pk]))

    def _link(self, route: str, kind: str, media_type: str, label: str) -> Json:
        return {"id": self._url(route), "type": kind, "format": media_type, "label": {"none": [label]}}


def manifest_url(identifier: str) -> str:
    return f"/iiif/{quote(identifier, safe='')}/manifest"


def _image(address: str, size: tuple[int, int]) -> Json:
    return {"id": address, "type": "Image", "format": formats.JPEG, "width": size[0], "height": size[1]}


def _chinese(text: str) -> Json:
    return {"zh-Hant": [text]}


def _interface(text: str) -> Json:
    return {"en": [text]} if translation.get_language() == "en" else _chinese(text)


def _never_html(text: str) -> Json:
    """Viewers take a value in angle brackets for HTML."""
    return _chinese(f"<span>{escape(text)}</span>" if "<" in text else text)
