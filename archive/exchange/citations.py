"""A record as researchers cite it: in words, as RIS, and as schema.org data."""

from typing import Any

from archive.access import today
from archive.exchange.description import Description
from archive.exchange.links import absolute, entry_link
from archive.exchange.markup import printable
from archive.models import Case, FileItem, Tape


def _one_line(text: str) -> str:
    return " ".join(printable(text).split())


def _source(item: Description) -> str:
    """The book or the collection in which the record stands."""
    if isinstance(item.record, Case):
        return "".join(node.title for node in item.place.path[:3]) + item.kind_name
    return item.place.fonds.title + item.kind_name


def _locator(record: Any) -> list[str]:
    if not isinstance(record, Case):
        return []
    pages = [str(page) for page in dict.fromkeys((record.first_page, record.last_page)) if page is not None]
    return [
        f"第{record.volume}{'卷' if record.case_type == 'gazette' else '冊'}" if record.volume else "",
        f"第{'、'.join(map(str, record.issues))}期" if record.issues else "",
        f"頁{'-'.join(pages)}" if pages else "",
    ]


def citation(item: Description) -> str:
    """引用資訊, in the order of a footnote in Taiwan's history journals."""
    record = item.record
    label = "影帶編號" if isinstance(record, Tape) else "館藏號" if isinstance(record, FileItem) else "典藏號"
    dated = f"（{'、'.join(item.iso_dates).replace('/', '至')}）" if item.dates else ""
    parts = [
        item.creator,
        f"〈{_one_line(item.title).rstrip('。')}〉{dated}",
        f"《{_source(item)}》",
        *_locator(record),
        f"{item.holder}藏",
        f"{label}：{record.identifier}",
    ]
    return _one_line(f"{'，'.join(filter(None, parts))}。{item.link}（{today().isoformat()}瀏覽）。")


def ris(item: Description) -> str:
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
        ("SP", is_case and record.first_page),
        ("EP", is_case and record.last_page),
        ("AB", item.abstract),
        *(("KW", word) for word in (*record.parts.tags, *item.names("agency"), *item.names("person"))),
        ("LA", "; ".join(item.values("language"))),
        ("M3", item.kind_name),
        ("PB", item.holder),
        ("AN", record.identifier),
        ("UR", item.link),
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
