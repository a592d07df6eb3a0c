"""A record as researchers cite it: in words, as RIS, and as schema.org data."""

import re
from typing import Any, NamedTuple

from archive.access import today
from archive.exchange.description import Description
from archive.exchange.links import absolute, entry_link
from archive.exchange.markup import printable
from archive.models import Case, FileItem, Tape
from codetables.notation.timecodes import format_timecode

PAGE_LOCATOR = "頁#"
_MOST_PAGES_LISTED = 200


class Part(NamedTuple):
    """A page or a segment of a record. `fragment` opens it on the record's page."""

    fragment: str
    locator: str
    start: str
    end: str = ""


class Wording(NamedTuple):
    """A citation reads `before`, a locator, `between`, the link and `after`. `whole` locates the whole record."""

    before: str
    whole: str
    between: str
    after: str


def parts_of(record: Any) -> list[Part]:
    """Those to choose from. A long record's later pages can be cited too, by `part_named`."""
    if isinstance(record, Tape):
        times = [(format_timecode(segment.start), format_timecode(segment.end)) for segment in record.segment_list]
        return [Part(f"segment-{n}", f"{start}-{end}", start, end) for n, (start, end) in enumerate(times, 1)]
    return [_page(number) for number in _pages(record)[:_MOST_PAGES_LISTED]]


def part_named(record: Any, fragment: str) -> Part | None:
    """None unless the record can have that part. One that gives no last page may have any."""
    if not isinstance(record, Tape) and (found := re.fullmatch("page-([0-9]{1,5})", fragment)):
        is_open = isinstance(record, FileItem) or record.last_page is None or bool(record.supplied_scan_number)
        return _page(int(found[1])) if is_open or int(found[1]) in _pages(record) else None
    return next((part for part in parts_of(record) if part.fragment == fragment), None)


def _pages(record: Any) -> range:
    if isinstance(record, FileItem):
        return range(1, (record.page_count or 0) + 1)
    return (
        range(0) if record.first_page is None else range(record.first_page, (record.last_page or record.first_page) + 1)
    )


def _page(number: int) -> Part:
    return Part(f"page-{number}", PAGE_LOCATOR.replace("#", str(number)), str(number))


def link_to(item: Description, part: Part | None) -> str:
    return f"{item.link}#{part.fragment}" if part else item.link


def _one_line(text: str) -> str:
    return " ".join(printable(text).split())


def _source(item: Description) -> str:
    """The book or the collection in which the record stands."""
    if isinstance(item.record, Case):
        return "".join(node.title for node in item.place.path[:3]) + item.kind_name
    return item.place.fonds.title + item.kind_name


def _locator(record: Any) -> list[str]:
    """The last item is the pages."""
    if not isinstance(record, Case):
        return [""]
    pages = [str(page) for page in dict.fromkeys((record.first_page, record.last_page)) if page is not None]
    return [
        f"第{record.volume}{'卷' if record.case_type == 'gazette' else '冊'}" if record.volume else "",
        f"第{'、'.join(map(str, record.issues))}期" if record.issues else "",
        f"頁{'-'.join(pages)}" if pages else "",
    ]


def citation(item: Description, part: Part | None = None) -> str:
    """引用資訊, in the order of a footnote in Taiwan's history journals."""
    words = wording(item)
    return (
        f"{words.before}{f'，{part.locator}' if part else words.whole}{words.between}{link_to(item, part)}{words.after}"
    )


def wording(item: Description) -> Wording:
    record = item.record
    label = "影帶編號" if isinstance(record, Tape) else "館藏號" if isinstance(record, FileItem) else "典藏號"
    dated = f"（{'、'.join(item.iso_dates).replace('/', '至')}）" if item.dates else ""
    *volume, pages = _locator(record)
    before = [item.creator, f"〈{_one_line(item.title).rstrip('。')}〉{dated}", f"《{_source(item)}》", *volume]
    return Wording(
        _one_line("，".join(filter(None, before))),
        pages and f"，{pages}",
        _one_line(f"，{item.holder}藏，{label}：{record.identifier}。"),
        f"（{today().isoformat()}瀏覽）。",
    )


def ris(item: Description, part: Part | None = None) -> str:
    record, date = item.record, item.dates[0] if item.dates else None
    is_case = isinstance(record, Case)
    tags = [
        ("TY", "VIDEO" if isinstance(record, Tape) else "GOVDOC" if is_case else "MANSCPT"),
        ("TI", item.title),
        # The comma tells reference managers that the author is a body, with no given name to abbreviate.
        ("AU", f"{item.creator}," if item.creator else ""),
        ("T2", _source(item)),
        ("PY", date and date.year),
        ("DA", date and "/".join([*date.iso.split("-"), "", "", ""][:4])),
        ("VL", is_case and record.volume),
        ("IS", is_case and ", ".join(map(str, record.issues))),
        ("SP", part.start if part else is_case and record.first_page),
        ("EP", part.end if part else is_case and record.last_page),
        ("AB", item.abstract),
        *(("KW", word) for word in (*record.parts.tags, *item.names("agency"), *item.names("person"))),
        ("LA", "; ".join(item.values("language"))),
        ("M3", item.kind_name),
        ("PB", item.holder),
        ("AN", record.identifier),
        ("UR", link_to(item, part)),
        ("Y2", today().strftime("%Y/%m/%d/")),
    ]
    return "".join(f"{tag}  - {_one_line(str(value))}\r\n" for tag, value in tags if value) + "ER  - \r\n"


def schema_org(item: Description) -> dict[str, Any]:
    record, level = item.record, item.place.level
    mentioned = {(mention.name, mention.kind): mention.entry_id for mention in item.mentions}
    data = {
        "@context": "https://schema.org",
        "@type": "ArchiveComponent",
        "@id": item.link,
        "url": item.link,
        "identifier": record.identifier,
        "name": item.title,
        "description": item.abstract,
        "genre": item.kind_name,
        "creator": item.creator and {"@type": "Organization", "name": item.creator},
        "holdingArchive": {"@type": "ArchiveOrganization", "name": item.holder},
        "dateCreated": item.dates and item.dates[0].iso,
        "temporalCoverage": len(item.dates) > 1 and f"{item.dates[0].iso}/{item.dates[-1].iso}",
        "inLanguage": [{"@type": "Language", "name": name} for name in item.values("language")],
        "keywords": list(record.parts.tags),
        "mentions": [
            {"@type": "Person" if kind == "person" else "Organization", "name": name}
            | ({"@id": entry_link(pk)} if pk else {})
            for (name, kind), pk in mentioned.items()
        ],
        "isPartOf": {
            "@type": ["Collection", "ArchiveComponent"],
            "name": "".join(node.title for node in item.place.path),
            "url": absolute(level.url),
        },
    }
    return {key: value for key, value in data.items() if value}
