"""The one mapping to Simple Dublin Core: table 2 of the Union Catalog's crosswalk, extended to cases and tapes."""

from collections.abc import Iterable

from django.utils.translation import gettext as _

from archive.exchange.description import Description
from archive.exchange.markup import Xml, escape, printable, root_attributes, start
from archive.models import Case, Tape
from codetables.notation.timecodes import format_timecode

OAI_DC = "http://www.openarchives.org/OAI/2.0/oai_dc/"
OAI_DC_SCHEMA = "http://www.openarchives.org/OAI/2.0/oai_dc.xsd"
DC = "http://purl.org/dc/elements/1.1/"

# In Dublin Core's order, with the Union Catalog's label for each.
LABELS = {
    "title": "題名",
    "creator": "著作者",
    "subject": "主題與關鍵字",
    "description": "描述",
    "publisher": "出版者",
    "contributor": "貢獻者",
    "date": "日期",
    "type": "資料類型",
    "format": "格式",
    "identifier": "資料識別",
    "source": "來源",
    "language": "語文",
    "relation": "關聯",
    "coverage": "範圍",
    "rights": "管理權",
}
REQUIRED = ("identifier", "title", "subject", "publisher", "format", "rights")
TAGS, AGENCIES, PEOPLE, DEFAULT_SUBJECT = "主題", "機關名稱", "人名", "議會檔案"
_START = start("oai_dc:dc", root_attributes(OAI_DC, OAI_DC_SCHEMA, "oai_dc") | {"xmlns:dc": DC})

# Only the elements that have a value. Several values of one element are its lines.
DublinCore = dict[str, str]


def dublin_core(item: Description) -> DublinCore:
    return {name: text for name, lines in _values(item).items() if (text := printable("\n".join(lines)).strip())}


def linked_dublin_core(item: Description) -> Xml:
    """For aggregators: the record's address comes first among its identifiers, and each value is an element."""
    values = _values(item)
    values["identifier"].insert(0, item.link)
    values["subject"] = [*item.record.parts.tags, *item.names("agency"), *item.names("person")] or [DEFAULT_SUBJECT]
    texts = ((name, printable(value).strip()) for name, found in values.items() for value in found)
    return _written(pair for pair in dict.fromkeys(texts) if pair[1])


def _values(item: Description) -> dict[str, list[str]]:
    record = item.record
    is_tape = isinstance(record, Tape)
    unit = "卷" if is_tape else "案" if isinstance(record, Case) else "件"
    return {
        "title": [item.title],
        "creator": [item.creator],
        "subject": _subjects(item),
        "description": [item.abstract],
        "publisher": [item.holder],
        "date": item.iso_dates,
        "type": [f"{item.kind_name}：{unit}", "型式：動態影像" if is_tape else "型式：文字"],
        "format": [extent(item)],
        "identifier": [record.identifier or ""],
        "language": item.values("language"),
        "relation": item.related if is_tape else [item.class_path],
        "rights": [f"典藏單位：{item.holder}"] if item.holder else [],
    }


def extent(item: Description) -> str:
    record = item.record
    if isinstance(record, Tape):
        return "" if record.length is None else f"片長：{format_timecode(record.length)}"
    if record.page_count is not None:
        return f"數量：{record.page_count}(頁)"
    return "數量：1(案)" if isinstance(record, Case) else ""


def _subjects(item: Description) -> list[str]:
    lists = {TAGS: item.record.parts.tags, AGENCIES: item.names("agency"), PEOPLE: item.names("person")}
    return [f"{label}：{', '.join(values)}" for label, values in lists.items() if values] or [DEFAULT_SUBJECT]


def shortcomings(item: Description, elements: DublinCore) -> list[str]:
    """Why the Union Catalog would refuse the record. Empty if it would not."""
    is_tape, is_case = isinstance(item.record, Tape), isinstance(item.record, Case)
    sources = {
        "identifier": "影帶編號" if is_tape else "典藏號" if is_case else "館藏號",
        "title": "案由" if is_case else "題名",
        "format": "片長" if is_tape else "實體描述—數量",
    }
    return [
        _("%(element)s is required, and the field “%(field)s” is empty.")
        % {"element": f"{name.capitalize()} ({LABELS[name]})", "field": sources.get(name, "典藏單位")}
        for name in REQUIRED
        if name not in elements
    ]


def oai_dc(elements: DublinCore) -> Xml:
    return _written(elements.items())


def _written(elements: Iterable[tuple[str, str]]) -> Xml:
    content = "".join(f"<dc:{name}>{escape(text)}</dc:{name}>" for name, text in elements)
    return Xml(f"{_START}{content}</oai_dc:dc>")
