"""The fields of cases, tapes and file items, in the order of their spreadsheet columns."""

from dataclasses import replace
from typing import Any

from django.utils.translation import gettext_lazy as _

from archive.fields import codecs
from archive.fields.codecs import Choice, Coded, Date, Derived, Parsed, Text, TextList, number
from archive.fields.field import Field, Group, Shape, shape_of
from archive.models import Kind, Role
from archive.models.case import MAX_CASE_NUMBER, MAX_PAGE
from archive.models.record import MAX_FULL_TEXT, MAX_SUMMARY
from archive.tree import Place
from codetables.book import CodeBook
from codetables.models import Table
from codetables.notation.dates import parse_day
from codetables.notation.meetings import parse_volume
from codetables.notation.numerals import parse_number
from codetables.notation.text import split_names
from codetables.notation.timecodes import format_timecode, parse_timecode


def _field(group: Group, key: str, headers: str, label: Any, codec: Any = None, flags: str = "") -> Field:
    """`headers` is the standard name, then its other spellings. Without a codec the field is plain text."""
    header, *aliases = headers.split()
    marks = {
        "required": "required" in flags,
        "searchable": "searchable" in flags,
        "public": "staff" not in flags,
    }
    return Field(key, header, label, group, codec or Text(key), tuple(aliases), **marks)


def _required(field: Field) -> Field:
    return replace(field, required=True)


def _level(key: str, headers: str, label: Any) -> Field:
    title = Derived(lambda r, place, b: getattr(place.node(key), "title", ""), lambda r, place, b: place.code(key))
    return _field(Group.PLACE, key, headers, label, title)


def _class_fields(depth: int, unit: str, code_label: Any, name_label: Any) -> list[Field]:
    def part(name: str) -> Derived:
        return Derived(
            lambda r, p, book: "".join(
                getattr(c, name) for c in book.class_path(r.classification_id)[depth : depth + 1]
            )
        )

    return [
        _field(Group.CLASS, f"class_code_{depth}", f"{unit}號 {unit}代碼", code_label, part("code")),
        _field(Group.CLASS, f"class_name_{depth}", f"{unit}名 {unit}", name_label, part("name")),
    ]


def _names(role: Role, headers: str, flags: str = "") -> Field:
    return _field(Group.NAMES, role.value, headers, role.label, codecs.Names(role.value), f"searchable {flags}")


def _identifier(headers: str, label: Any, flags: str = "") -> Field:
    return _field(
        Group.IDENTITY,
        "identifier",
        headers,
        label,
        Derived(lambda r, p, b: r.identifier),
        f"searchable {flags}",
    )


def _restriction(key: str, headers: str, label: Any) -> Field:
    return _field(Group.ACCESS, key, headers, label, Choice(key, Table.RESTRICTION))


def _condition(table: str, flags: str = "") -> Field:
    codec = Coded("condition_id", table, "condition_note")
    return _field(Group.HOLDING, "condition", "保存狀況 保存狀態", _("Condition"), codec, flags)


def _kind_name(record: Any, place: Place, book: CodeBook) -> str:
    return book.name_of(Table.RECORD_TYPE, str(Kind.values.index(record.kind)))


def _cataloguer(record: Any, place: Place, book: CodeBook) -> str:
    return record.legacy_creator or (record.owner.get_username() if record.owner_id else "")


def _interpellation_code(record: Any, place: Place, book: CodeBook) -> str:
    code = book.codes.get(record.interpellation_id)
    return f"{code.code} {code.name}".strip() if code else ""


_KIND = _field(Group.IDENTITY, "kind", "類型 資料類型 類型號", _("Record type"), Derived(_kind_name))
_FONDS = [
    _field(
        Group.PLACE,
        "fonds_code",
        "全宗號 全宗 全宗代碼",
        _("Fonds code"),
        Derived(lambda r, p, b: p.fonds.code),
    ),
    _field(
        Group.PLACE,
        "fonds_name",
        "全宗名 議會名稱 全宗名稱",
        _("Fonds name"),
        Derived(lambda r, p, b: p.fonds.title),
    ),
]
_MEETING = [
    _level("term", "屆別 屆別號 屆次 屆", _("Term")),
    _level("session", "大會別 大會別號 大會 會期", _("Session")),
    _level("sitting", "會次別 會議別 會次", _("Sitting")),
]
_CLASSES = [
    *_class_fields(0, "類", _("Class code"), _("Class name")),
    *_class_fields(1, "綱", _("Outline code"), _("Outline name")),
    *_class_fields(2, "目", _("Category code"), _("Category name")),
]
_SECTION = _class_fields(3, "節", _("Section code"), _("Section name"))
_FULL_TEXT = _field(
    Group.CONTENT,
    "full_text",
    "全文 全文內容",
    _("Full text"),
    Text("full_text", MAX_FULL_TEXT),
    "searchable",
)
_TAGS = _field(Group.CONTENT, "tags", "主題 關鍵字 標籤", _("Subjects"), codecs.Tags(), "searchable")
_LANGUAGE = _field(
    Group.CONTENT,
    "language",
    "語文 語言",
    _("Language"),
    Coded("language_ids", Table.LANGUAGE, "language_note", many=True),
)
_OTHER_NAMES = _names(Role.PERSON, "別名權威控制 人名權威 人名")
_KEEPER = [
    _field(
        Group.HOLDING,
        "institution_code",
        "機關代碼",
        _("Institution code"),
        Derived(lambda r, p, b: p.fonds.institution_code),
    ),
    _field(Group.HOLDING, "holder", "典藏單位", _("Holding institution"), Derived(lambda r, p, b: p.fonds.holder)),
]
_STORAGE = [
    _field(Group.HOLDING, "repository", "典藏地", _("Repository")),
    _field(Group.HOLDING, "shelf", "典藏位置", _("Shelf location")),
]
_SOURCE = _field(Group.HOLDING, "source", "來源", _("Origin"), Coded("source_id", Table.SOURCE), "required")
_ACQUISITION = _field(
    Group.HOLDING,
    "acquisition",
    "取得方式",
    _("Acquisition method"),
    Coded("acquisition_id", Table.ACQUISITION, "acquisition_note"),
)
_ACQUIRED_ON = _field(Group.HOLDING, "acquired_on", "入藏時間 入藏日期", _("Acquisition date"), Date("acquired_on"))
_EDITION = _field(Group.HOLDING, "edition", "版本", _("Edition"), Coded("edition_id", Table.EDITION, "edition_note"))
_TIFF = _restriction("tiff_restriction", "TIFF檔使用限制 TIFF使用限制 使用限制TIFF檔", _("TIFF use restriction"))
_JPG_HEADERS = "JPG檔使用限制 JPG使用限制 使用限制JPG檔"
_ENDING = [
    _field(
        Group.ACCESS,
        "secrecy",
        "機密等級 密等",
        _("Security level"),
        Choice("secrecy", Table.SECRECY),
        "staff",
    ),
    _field(Group.ACCESS, "opens_on", "開放日期 開放日", _("Opening date"), Parsed("opens_on", parse_day), "staff"),
    _field(
        Group.ACCESS,
        "closes_on",
        "關閉日期 關閉日 截止日期",
        _("Closing date"),
        Parsed("closes_on", parse_day),
        "staff",
    ),
    _field(
        Group.RELATIONS,
        "related_identifier",
        "關聯號",
        _("Related identifier"),
        codecs.Relations("identifier"),
    ),
    _field(Group.RELATIONS, "related_name", "關聯名", _("Related title"), codecs.Relations("name")),
    _field(
        Group.RELATIONS,
        "related_description",
        "關聯敘述",
        _("Description of the relation"),
        codecs.Relations("description"),
    ),
    _field(Group.NOTES, "notes", "備註 附註", _("Notes")),
    _field(Group.NOTES, "cataloguer", "登錄者 建檔者", _("Cataloguer"), Derived(_cataloguer), "staff"),
]

_CASE = [
    _identifier("典藏號 典藏序號", _("Collection number")),
    _KIND,
    *_FONDS,
    *_MEETING,
    _field(
        Group.SOURCE,
        "volume",
        "冊(卷)號 卷 冊 冊號 卷號 冊別",
        _("Volume"),
        Parsed("volume", parse_volume, "{:02d}".format),
        "required",
    ),
    _field(
        Group.SOURCE,
        "issues",
        "期 期號",
        _("Gazette issue"),
        codecs.ParsedList("issues", lambda t: parse_number(t, "期")),
    ),
    *_CLASSES,
    _field(Group.IDENTITY, "number", "案號", _("Case number"), number("number", "案|號", MAX_CASE_NUMBER, 5)),
    _field(
        Group.CONTENT,
        "summary",
        "案由 案由(主旨) 主旨 內容摘要 題名",
        _("Summary"),
        Text("summary", MAX_SUMMARY),
        "required searchable",
    ),
    _FULL_TEXT,
    _field(
        Group.CONTENT,
        "date_start",
        "時間起 起 日期起 起始時間 起始日期",
        _("Start date"),
        Date("date_start"),
        "required",
    ),
    _field(
        Group.CONTENT,
        "date_end",
        "時間迄 迄 日期迄 結束時間 結束日期",
        _("End date"),
        Date("date_end"),
        "required",
    ),
    _field(
        Group.CONTENT,
        "document_numbers",
        "文號",
        _("Document numbers"),
        TextList("document_numbers"),
        "searchable",
    ),
    _TAGS,
    _field(Group.CONTENT, "content_category", "內容類別", _("Content category")),
    _field(Group.CONTENT, "reference", "參照", _("See also")),
    _required(_LANGUAGE),
    _names(Role.CHAIR, "主席 會議主席"),
    _names(Role.MEMBER, "議員 提案議員"),
    _names(Role.COSIGNER, "相關議員 連署議員"),
    _names(Role.ATTENDEE, "出席議員"),
    _field(
        Group.NAMES,
        "petitioners",
        "請願人",
        _("Petitioners"),
        TextList("petitioners", split_names, "，"),
        "searchable",
    ),
    _OTHER_NAMES,
    _names(Role.AGENCY, "機關 機關名稱 機關名"),
    _names(Role.RELATED_AGENCY, "相關機關"),
    _names(Role.PETITIONING_AGENCY, "請願機關"),
    _field(
        Group.SOURCE,
        "first_page",
        "首頁次頁碼 首頁 首頁頁碼 頁次起 起頁",
        _("First page"),
        number("first_page", "頁", MAX_PAGE, 4),
        "required",
    ),
    _field(
        Group.SOURCE,
        "last_page",
        "末頁次頁碼 末頁 末頁次 末頁頁碼 頁次迄 迄頁",
        _("Last page"),
        number("last_page", "頁", MAX_PAGE, 4),
        "required",
    ),
    _field(
        Group.IDENTITY,
        "scan_number",
        "掃描號 影像掃描號 掃描號首頁次",
        _("Scan number"),
        Derived(lambda r, p, b: r.scan_number),
        "searchable",
    ),
    _field(
        Group.IDENTITY,
        "supplied_last_scan_number",
        "掃描號最後頁次 最後頁次",
        _("Last scan number"),
        Text("supplied_last_scan_number", 100),
    ),
    _field(Group.SOURCE, "book_title", "書目名稱", _("Book title")),
    _field(Group.SOURCE, "first_image", "影像序起", _("First image")),
    _field(Group.SOURCE, "last_image", "影像序迄", _("Last image")),
    _field(Group.SOURCE, "source_url", "資料連結", _("Link to the original database")),
    *_KEEPER,
    *_STORAGE,
    _SOURCE,
    *map(_required, (_ACQUISITION, _ACQUIRED_ON, _EDITION)),
    _condition(Table.PAPER_CONDITION, "required"),
    _field(
        Group.HOLDING,
        "file_format",
        "檔案格式",
        _("File format"),
        Coded("file_format_ids", Table.FILE_FORMAT, many=True),
    ),
    _field(
        Group.HOLDING,
        "disc_number",
        "光碟片編號 光碟編號 光碟資訊編號 光碟片編號TIFF檔 TIFF檔光碟片編號",
        _("Disc number"),
    ),
    _field(
        Group.HOLDING,
        "disc_location",
        "光碟片典藏位置 光碟典藏位置 光碟資訊典藏位置 影像典藏位置 影像典藏位置TIFF檔",
        _("Disc location"),
    ),
    _field(Group.HOLDING, "jpg_disc_number", "JPG檔光碟片編號 光碟片編號JPG檔", _("JPG disc number")),
    _field(Group.HOLDING, "jpg_disc_location", "JPG檔典藏位置 影像典藏位置JPG檔", _("JPG disc location")),
    replace(_TIFF, aliases=(*_TIFF.aliases, "光碟片使用限制TIFF檔")),
    _restriction(
        "jpg_restriction",
        f"{_JPG_HEADERS} 光碟片使用限制JPG檔 使用限制 光碟片使用限制",
        _("JPG use restriction"),
    ),
    *_ENDING,
]

_TAPE = [
    _identifier("影帶編號 影像編號 典藏號", _("Tape identifier")),
    _KIND,
    *_FONDS,
    *_MEETING,
    _field(
        Group.PLACE,
        "interpellation",
        "質詢別 質詢類別",
        _("Interpellation"),
        Derived(lambda r, p, book: book.name(r.interpellation_id), _interpellation_code),
        "required searchable",
    ),
    _field(Group.PLACE, "reel", "卷號 卷號別 卷", _("Tape number"), number("reel", "卷", 999), "required"),
    _names(Role.MEMBER, "議員", "required"),
    _names(Role.OFFICIAL, "備詢官員", "required"),
    _OTHER_NAMES,
    _field(Group.CONTENT, "summary", "問政內容 內容摘要", _("Content of the interpellation"), None, "searchable"),
    _field(Group.CONTENT, "recorded_on", "日期 時間", _("Date"), codecs.Dates("recorded_on"), "required"),
    _field(
        Group.CONTENT,
        "length",
        "片長",
        _("Running time"),
        Parsed("length", parse_timecode, format_timecode),
        "required",
    ),
    _field(Group.CONTENT, "segments", "影片時間碼 時間碼", _("Segments"), codecs.Segments(), "required"),
    _TAGS,
    _required(_LANGUAGE),
    *_KEEPER,
    *map(_required, _STORAGE),
    _SOURCE,
    _required(_ACQUISITION),
    _ACQUIRED_ON,
    _required(_EDITION),
    _condition(Table.TAPE_CONDITION, "required"),
    _field(
        Group.HOLDING,
        "video_format",
        "影片格式 影像格式",
        _("Video format"),
        Coded("video_format_ids", Table.VIDEO_FORMAT, many=True),
        "required",
    ),
    _restriction("video_restriction", "使用限制 影片使用限制", _("Use restriction")),
    _restriction("jpg_restriction", f"附件使用限制 {_JPG_HEADERS}", _("Use restriction of attachments")),
    *_ENDING,
]

_FILE = [
    _identifier("館藏號 典藏號", _("Item number"), "required"),
    _KIND,
    _field(
        Group.IDENTITY,
        "description_level",
        "描述層次",
        _("Level of description"),
        Derived(lambda r, p, b: "件"),
    ),
    *_FONDS,
    *_CLASSES,
    *_SECTION,
    _field(
        Group.CONTENT,
        "summary",
        "題名 標題 案由 內容摘要",
        _("Item title"),
        Text("summary", MAX_SUMMARY),
        "required searchable",
    ),
    _field(Group.CONTENT, "content_description", "內容描述", _("Description of content"), None, "searchable"),
    _FULL_TEXT,
    _field(Group.CONTENT, "date", "時間 日期 時間起 日期起 日期描述", _("Date"), Date("date")),
    _field(Group.CONTENT, "creator", "產生者", _("Creator"), None, "searchable"),
    _field(Group.CONTENT, "place_of_creation", "產生地", _("Place of creation")),
    _field(Group.CONTENT, "history", "傳記歷史註", _("Biographical and historical note"), None, "searchable"),
    _field(Group.CONTENT, "scope", "範圍與內容", _("Scope and content"), None, "searchable"),
    _field(Group.CONTENT, "heading_information", "標題資訊", _("Heading information"), None, "searchable"),
    _field(
        Group.CONTENT,
        "page_count",
        "實體描述—數量 數量 頁數",
        _("Extent in pages"),
        number("page_count", r"頁|\(頁\)", MAX_PAGE),
        "required",
    ),
    _TAGS,
    _LANGUAGE,
    _names(Role.AGENCY, "機關名稱 機關"),
    _names(Role.PERSON, "人名"),
    _field(
        Group.NAMES,
        "place_names",
        "地名",
        _("Place names"),
        TextList("place_names", split_names, "，"),
        "searchable",
    ),
    *_KEEPER,
    *_STORAGE,
    _field(Group.HOLDING, "provenance", "來源", _("Origin")),
    _ACQUISITION,
    _ACQUIRED_ON,
    _EDITION,
    _condition(Table.PAPER_CONDITION),
    _restriction("jpg_restriction", f"使用限制 {_JPG_HEADERS}", _("Use restriction")),
    _TIFF,
    *_ENDING,
]

FIELDS: dict[Shape, tuple[Field, ...]] = {
    Shape.CASE: tuple(_CASE),
    Shape.TAPE: tuple(_TAPE),
    Shape.FILE: tuple(_FILE),
}
_BY_KEY = {(shape, field.key): field for shape, fields in FIELDS.items() for field in fields}


def fields_of(record: Any) -> tuple[Field, ...]:
    return FIELDS[shape_of(record.kind)]


def field_named(shape: Shape, key: str) -> Field:
    return _BY_KEY[shape, key]


def missing_required(record: Any, place: Place, book: CodeBook) -> list[Field]:
    """The required fields that are empty. A missing level does not count; a case's missing class does."""
    missing = [field for field in fields_of(record) if field.required and not field.values(record, place, book)]
    if shape_of(record.kind) is Shape.CASE and not record.classification_id:
        missing.append(field_named(Shape.CASE, "class_name_0"))
    return missing
