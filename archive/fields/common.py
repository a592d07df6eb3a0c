"""How a field is described, and the fields that several kinds of record share."""

from dataclasses import replace
from typing import Any

from django.utils.translation import gettext_lazy as _

from archive.access.masker import split_masked_text
from archive.catalogue.tree import Place
from archive.fields import codecs
from archive.fields.codecs import Choice, Coded, Date, Derived, Parsed, Text
from archive.fields.field import Field, Group
from archive.models import Kind, Role
from archive.models.record import MAX_FULL_TEXT
from codetables.book import CodeBook
from codetables.models import Table
from codetables.notation.dates import parse_day


def describe(group: Group, key: str, headers: str, label: Any, codec: Any = None, flags: str = "") -> Field:
    """`headers` is the standard name, then its other spellings. Without a codec the field is plain text."""
    header, *aliases = headers.split()
    marks = {
        "required": "required" in flags,
        "searchable": "searchable" in flags,
        "public": "staff" not in flags,
    }
    return Field(key, header, label, group, codec or Text(key), tuple(aliases), **marks)


def required(field: Field) -> Field:
    return replace(field, required=True)


def _level(key: str, headers: str, label: Any) -> Field:
    title = Derived(lambda r, place, b: getattr(place.node(key), "title", ""), lambda r, place, b: place.code(key))
    return describe(Group.PLACE, key, headers, label, title)


def _class_fields(depth: int, unit: str, code_label: Any, name_label: Any) -> list[Field]:
    def part(name: str) -> Derived:
        return Derived(
            lambda r, p, book: "".join(
                getattr(c, name) for c in book.class_path(r.classification_id)[depth : depth + 1]
            )
        )

    return [
        describe(Group.CLASS, f"class_code_{depth}", f"{unit}號 {unit}代碼", code_label, part("code")),
        describe(Group.CLASS, f"class_name_{depth}", f"{unit}名 {unit}", name_label, part("name")),
    ]


def names_field(role: Role, headers: str, flags: str = "") -> Field:
    return describe(Group.NAMES, role.value, headers, role.label, codecs.Names(role.value), f"searchable {flags}")


def identifier_field(headers: str, label: Any, flags: str = "") -> Field:
    return describe(
        Group.IDENTITY,
        "identifier",
        headers,
        label,
        Derived(lambda r, p, b: r.identifier),
        f"searchable {flags}",
    )


def restriction_field(key: str, headers: str, label: Any) -> Field:
    return describe(Group.ACCESS, key, headers, label, Choice(key, Table.RESTRICTION))


def condition_field(table: str, flags: str = "") -> Field:
    codec = Coded("condition_id", table, "condition_note")
    return describe(Group.HOLDING, "condition", "保存狀況 保存狀態", _("Condition"), codec, flags)


def _kind_name(record: Any, place: Place, book: CodeBook) -> str:
    return book.name_of(Table.RECORD_TYPE, str(Kind.values.index(record.kind)))


def _cataloguer(record: Any, place: Place, book: CodeBook) -> str:
    return record.legacy_creator or (record.owner.get_username() if record.owner_id else "")


def interpellation_code(record: Any, place: Place, book: CodeBook) -> str:
    code = book.codes.get(record.interpellation_id)
    return f"{code.code} {code.name}".strip() if code else ""


KIND = describe(Group.IDENTITY, "kind", "類型 資料類型 類型號", _("Record type"), Derived(_kind_name))
FONDS = [
    describe(
        Group.PLACE,
        "fonds_code",
        "全宗號 全宗 全宗代碼",
        _("Fonds code"),
        Derived(lambda r, p, b: p.fonds.code),
    ),
    describe(
        Group.PLACE,
        "fonds_name",
        "全宗名 議會名稱 全宗名稱",
        _("Fonds name"),
        Derived(lambda r, p, b: p.fonds.title),
    ),
]
MEETING = [
    _level("term", "屆別 屆別號 屆次 屆", _("Term")),
    _level("session", "大會別 大會別號 大會 會期", _("Session")),
    _level("sitting", "會次別 會議別 會次", _("Sitting")),
]
CLASSES = [
    *_class_fields(0, "類", _("Class code"), _("Class name")),
    *_class_fields(1, "綱", _("Outline code"), _("Outline name")),
    *_class_fields(2, "目", _("Category code"), _("Category name")),
]
SECTION = _class_fields(3, "節", _("Section code"), _("Section name"))
FULL_TEXT = describe(
    Group.CONTENT,
    "full_text",
    "全文 全文內容",
    _("Full text"),
    Text("full_text", MAX_FULL_TEXT),
    "searchable",
)
TAGS = describe(Group.CONTENT, "tags", "主題 關鍵字 標籤", _("Subjects"), codecs.Tags(), "searchable")
LANGUAGE = describe(
    Group.CONTENT,
    "language",
    "語文 語言",
    _("Language"),
    Coded("language_ids", Table.LANGUAGE, "language_note", many=True),
)
OTHER_NAMES = names_field(Role.PERSON, "別名權威控制 人名權威 人名")
KEEPER = [
    describe(
        Group.HOLDING,
        "institution_code",
        "機關代碼",
        _("Institution code"),
        Derived(lambda r, p, b: p.fonds.institution_code),
    ),
    describe(Group.HOLDING, "holder", "典藏單位", _("Holding institution"), Derived(lambda r, p, b: p.fonds.holder)),
]
STORAGE = [
    describe(Group.HOLDING, "repository", "典藏地", _("Repository")),
    describe(Group.HOLDING, "shelf", "典藏位置", _("Shelf location")),
]
SOURCE = describe(Group.HOLDING, "source", "來源", _("Origin"), Coded("source_id", Table.SOURCE), "required")
ACQUISITION = describe(
    Group.HOLDING,
    "acquisition",
    "取得方式",
    _("Acquisition method"),
    Coded("acquisition_id", Table.ACQUISITION, "acquisition_note"),
)
ACQUIRED_ON = describe(Group.HOLDING, "acquired_on", "入藏時間 入藏日期", _("Acquisition date"), Date("acquired_on"))
EDITION = describe(Group.HOLDING, "edition", "版本", _("Edition"), Coded("edition_id", Table.EDITION, "edition_note"))
TIFF = restriction_field("tiff_restriction", "TIFF檔使用限制 TIFF使用限制 使用限制TIFF檔", _("TIFF use restriction"))
JPG_HEADERS = "JPG檔使用限制 JPG使用限制 使用限制JPG檔"
ENDING = [
    describe(
        Group.ACCESS,
        "secrecy",
        "機密等級 密等",
        _("Security level"),
        Choice("secrecy", Table.SECRECY),
        "staff",
    ),
    describe(Group.ACCESS, "opens_on", "開放日期 開放日", _("Opening date"), Parsed("opens_on", parse_day), "staff"),
    describe(
        Group.ACCESS,
        "closes_on",
        "關閉日期 關閉日 截止日期",
        _("Closing date"),
        Parsed("closes_on", parse_day),
        "staff",
    ),
    describe(
        Group.ACCESS,
        "masked_text",
        "遮蔽文字 遮蔽字串 遮罩文字",
        _("Masked text"),
        codecs.TextList("masked_text", split_masked_text, "\n"),
        "staff",
    ),
    describe(
        Group.RELATIONS,
        "related_identifier",
        "關聯號",
        _("Related identifier"),
        codecs.Relations("identifier"),
    ),
    describe(Group.RELATIONS, "related_name", "關聯名", _("Related title"), codecs.Relations("name")),
    describe(
        Group.RELATIONS,
        "related_description",
        "關聯敘述",
        _("Description of the relation"),
        codecs.Relations("description"),
    ),
    describe(Group.NOTES, "notes", "備註 附註", _("Notes")),
    describe(Group.NOTES, "cataloguer", "登錄者 建檔者", _("Cataloguer"), Derived(_cataloguer), "staff"),
]
