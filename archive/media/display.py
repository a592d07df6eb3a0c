"""What the record page shows of a record's files, to this visitor."""

from typing import Any, NamedTuple

from django.urls import reverse
from django.utils.translation import gettext as _

from archive.access import gate, page_text
from archive.access.captions import Transcript, transcript_for
from archive.access.gate import Allowance, Protection
from archive.access.masking import mask_for
from archive.access.visit import Visit
from archive.catalogue.addresses import address, permanent_url
from archive.catalogue.tree import Place
from archive.media import formats, holdings, images
from archive.media.chapters import chapters_of
from archive.media.manifest import manifest_url
from archive.media.report import lacking, tape_problems
from archive.models import Card, Tape
from archive.models.files import Derivation
from codetables.notation.timecodes import format_timecode

NEIGHBOURS = 3


class ShownPage(NamedTuple):
    """Addresses are empty where the visitor may not have the file. `record` is whose a neighbouring page is."""

    number: int
    own: bool
    notice: str
    thumbnail: str = ""
    screen: str = ""
    size: tuple[int, int] = (0, 0)
    full: str = ""
    master: str = ""
    record: str = ""


def row_url(route: str, pk: int) -> str:
    """What `reverse` gives, at a fraction of its cost: a long case needs hundreds."""
    return address(route, "1").replace("/1/", f"/{pk}/")


def files_context(record: Any, card: Card | None, place: Place, visit: Visit) -> dict[str, Any] | None:
    """None if there is nothing to show. `card` is None in a preview, whose record may not be saved."""
    attached, has_media = holdings.has_files(record, place) if card else (True, True)
    if not attached and not has_media:
        return None
    is_staff = visit.viewer.is_staff(place.path[0].id)
    saved = card or Card.objects.filter(pk=record.pk or 0).first()

    def allowed_by(rule: str) -> Allowance:
        protection = gate.record_protection(card, rule, visit.levels) if card else Protection(place.path[0].id, None)
        return gate.allowance(visit.viewer, protection)

    if isinstance(record, Tape):
        transcript = transcript_for(visit.viewer, saved, visit.levels) if saved else None
        parts = {"tape": _tape(record, allowed_by(record.video_restriction), is_staff, transcript)}
    else:
        parts = {"scans": _scans(record, place, visit, is_staff, has_pdf=card is not None)}
    parts["attachments"] = _attachments(record, allowed_by(record.jpg_restriction), visit) if attached else None
    if not any(parts.values()):
        return None
    manifest = manifest_url(saved.identifier) if saved and saved.identifier else ""
    return parts | {"record": record, "manifest": manifest}


def _scans(record: Any, place: Place, visit: Visit, is_staff: bool, *, has_pdf: bool) -> dict[str, Any] | None:
    span, scans = holdings.scans_of(record, place, margin=NEIGHBOURS)
    if span is None or not (own := [scan for scan in scans if span.first <= scan.page <= span.last]):
        return None
    leaves = [(leaf, gate.allowance(visit.viewer, leaf.jpg)) for leaf in holdings.leaves_in(span, scans, visit.levels)]
    allowances = [allowed for leaf, allowed in leaves if leaf.own]
    pages = [_page(leaf, allowed, visit) for leaf, allowed in leaves if leaf.own or allowed >= Allowance.VIEW]
    least = min(allowances, default=Allowance.DOWNLOAD)
    is_read = page_text.any_read(leaf.scan for leaf, allowed in leaves if allowed >= Allowance.VIEW)
    return {
        "text_labels": _text_labels() if is_read else None,
        "pages": pages,
        "first": next((page for page in pages if page.own and page.screen), None),
        "own_pages": [page for page in pages if page.own],
        "notices": [gate.notice(allowed) for allowed in sorted(set(allowances)) if allowed < Allowance.DOWNLOAD],
        "mixed": len(set(allowances)) > 1,
        "may_apply": any(allowed.may_apply for allowed in allowances),
        "printable": least == Allowance.DOWNLOAD,
        "pdf": row_url("record_pdf", record.pk) if has_pdf and allowances and least == Allowance.DOWNLOAD else "",
        "right_to_left": holdings.reads_right_to_left(record),
        "missing": lacking(record, span, own),
        "waiting": any(scan.state == Derivation.WAITING for scan in own),
        "problems": [f"{scan.page}: {scan.problem}" for scan in own if scan.problem and is_staff],
    }


def _text_labels() -> dict[str, str]:
    """The viewer fills in the numbers."""
    count, more = _("Pages found: %(count)s."), _("The first %(count)s pages found:")
    return {"page": _("Page %(number)s"), "count": count, "more": more}


def _page(leaf: holdings.Leaf, allowed: Allowance, visit: Visit) -> ShownPage:
    scan = leaf.scan

    def url(route: str, permitted: bool = True) -> str:
        return row_url(route, scan.pk) if permitted else ""

    master = url("scan_master", gate.allowance(visit.viewer, leaf.master) == Allowance.DOWNLOAD)
    if allowed < Allowance.VIEW:
        return ShownPage(scan.page, leaf.own, gate.notice(allowed), master=master)
    other = next((card.identifier for card in leaf.rule.cards if not leaf.own), "")
    return ShownPage(
        scan.page,
        leaf.own,
        gate.notice(allowed),
        url("scan_thumbnail"),
        url("scan_screen"),
        images.fitted(scan.width, scan.height, images.SCREEN_SIDE),
        url("scan_page", allowed == Allowance.DOWNLOAD),
        master,
        other and f"{permanent_url(other)}#page-{scan.page}",
    )


def _tape(tape: Tape, allowed: Allowance, is_staff: bool, transcript: Transcript | None) -> dict[str, Any] | None:
    videos = holdings.videos_of(tape.pk) if tape.pk else []
    video = holdings.playable(videos)
    waiting = video is None and any(item.state == Derivation.WAITING for item in videos)
    problems = tape_problems(tape, videos) if is_staff else []
    transcript = transcript if transcript and transcript.cues else None
    if not (video or waiting or problems or transcript):
        return None
    length = max(video.seconds if video else 0, 1)
    marks = [
        (
            chapter,
            f"{100 * chapter.start / length:.3f}",
            f"{100 * (min(chapter.end, length) - chapter.start) / length:.3f}",
        )
        for chapter in chapters_of(tape)
        if chapter.start < length
    ]
    masters = [(item.pk, formats.NAMES[item.master.media_type], item.master.size) for item in videos]
    return {
        "video": video if allowed >= Allowance.VIEW else None,
        "length": format_timecode(round(length)),
        "marks": marks,
        "urls": {
            name: row_url(f"tape_{name}", tape.pk) for name in ("video", "poster", "chapters", "captions", "download")
        },
        "transcript": transcript,
        "masters": masters if allowed == Allowance.DOWNLOAD else [],
        "notices": list(filter(None, [gate.notice(allowed)])),
        "may_apply": allowed.may_apply,
        "waiting": waiting,
        "problems": problems,
    }


def _attachments(record: Any, allowed: Allowance, visit: Visit) -> dict[str, Any] | None:
    items = []
    for attachment in record.attachments.all().select_related("file"):
        stored, url = attachment.file, ""
        if record.pk and allowed == Allowance.DOWNLOAD:
            url = reverse("attachment", args=[record.pk, stored.pk])
        elif allowed == Allowance.VIEW and stored.media_type in images.LOADERS:
            url = reverse("attachment_screen", args=[record.pk, stored.pk])
        elif allowed == Allowance.VIEW and stored.media_type == formats.PDF:
            url = reverse("attachment_pages", args=[record.pk, stored.pk])
        kind = formats.NAMES.get(stored.media_type, "")
        title = mask_for(visit.viewer, record, visit.levels, attachment.title)
        items.append({"title": title, "url": url, "format": kind, "size": stored.size})
    if not items:
        return None
    unviewable = allowed == Allowance.VIEW and not all(item["url"] for item in items)
    notice = _("These attachments cannot be downloaded. Ask the archive to see them.") if unviewable else ""
    notices = list(filter(None, [notice or gate.notice(allowed)]))
    return {"items": items, "notices": notices, "may_apply": allowed.may_apply}
