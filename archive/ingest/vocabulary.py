"""The codes, classes and fonds that a file refers to. Those it brings along get negative ids until written."""

from itertools import count
from typing import NamedTuple

from django.utils.translation import gettext as _

from archive.catalogue.tree import Node, Place, missing_node, tree
from archive.catalogue.users import Actor
from archive.ingest.table import nearest
from archive.models import Fonds
from codetables.book import CodeBook
from codetables.editing.use import why_not_theirs
from codetables.models import FIXED_TABLES, Classification, Code, Scheme, Table
from codetables.notation import meetings
from codetables.notation.errors import NotationError
from codetables.notation.text import match_key

MAX_NAME, MAX_CODE = 255, 20
_NAMERS = {"term": meetings.term_name, "session": meetings.session_name, "sitting": meetings.sitting_name}


class UnknownValue(NotationError):
    def __init__(self, message: str, suggestion: str = "") -> None:
        super().__init__(message)
        self.suggestion = suggestion


class Address(NamedTuple):
    """A place by its codes. A file item has no term; its series is that of `top_class`."""

    fonds: str
    term: str = ""
    session: str = ""
    sitting: str = ""
    top_class: int | None = None


class Vocabulary:
    def __init__(self, *, add_codes: bool, user: Actor = None) -> None:
        self.add_codes, self.user = add_codes, user
        self.book, self.levels = CodeBook(), tree()
        self.fonds: dict[str, Fonds] = {fonds.code: fonds for fonds in self.levels.fonds_pages.values()}
        self.new_codes: list[Code] = []
        self.new_classes: list[Classification] = []
        self.named_classes: list[Classification] = []
        self.new_schemes: dict[tuple[str, str], Scheme] = {}
        self.added: list[str] = []
        # By fonds, term and session: the whole wording, which becomes the title of a new level.
        self.joint_sessions: dict[tuple[object, ...], str] = {}
        self._ids = count(-1, -1)
        self._places: dict[Address, Place] = {}

    def known(self, table: str, text: str) -> Code | None:
        return self.book.by_name(table, text) or self.book.by_code(table, text)

    def find(self, table: str, text: str) -> Code:
        return self.known(table, text) or self.add_code(table, "", text)

    def add_code(self, table: str, code: str, name: str) -> Code:
        names, label = [row.name for row in self.book.table(table)], Table(table).label
        if not self.add_codes or table in FIXED_TABLES or len(name) > MAX_NAME:
            message = _("“%(text)s” is not in the code table “%(table)s”: expected one of %(names)s.")
            values = {"text": name[:60], "table": label, "names": "、".join(names[:12])}
            hint = "" if table in FIXED_TABLES or self.add_codes else " " + adding_hint()
            raise UnknownValue(message % values + hint, nearest(name, names))
        row = Code(pk=next(self._ids), table=table, code=code, name=name, sort_order=len(names))
        self.book.add_code(row)
        self.new_codes.append(row)
        self.added.append(f"{label}：{f'{code} {name}'.strip()}")
        return row

    def scheme_id(self, fonds: Fonds, column: str) -> int:
        """`column` is case_scheme_id or file_scheme_id. A fonds without a scheme gets its own with its first class."""
        if (pk := getattr(fonds, column)) is not None:
            return pk
        if (fonds.code, column) not in self.new_schemes:
            subject = "議事資料" if column == "case_scheme_id" else "檔案"
            name = f"{fonds.title[:200]}{subject}分類表（{fonds.code}）"
            self.new_schemes[fonds.code, column] = Scheme(pk=next(self._ids), name=name)
        return self.new_schemes[fonds.code, column].pk

    def add_class(self, fonds: Fonds, scheme_id: int, parent_id: int | None, code: str, name: str) -> Classification:
        if len(code) > MAX_CODE or len(name) > MAX_NAME:
            raise NotationError(_("A class's code has at most 20 characters, and its name 255."))
        item = Classification(pk=next(self._ids), scheme_id=scheme_id, parent_id=parent_id, code=code, name=name)
        self._refuse_anothers_scheme(item)
        self.book.add_class(item)
        self.new_classes.append(item)
        self._list_class(fonds, item)
        return item

    def name_class(self, fonds: Fonds, item: Classification, name: str) -> None:
        self._refuse_anothers_scheme(item)
        item.name = name[:MAX_NAME]
        if item.pk > 0:
            self.named_classes.append(item)
            self._list_class(fonds, item)

    def _refuse_anothers_scheme(self, item: Classification) -> None:
        if reason := why_not_theirs(item, self.user):
            raise NotationError(reason)

    def _list_class(self, fonds: Fonds, item: Classification) -> None:
        self.added.append(f"{fonds.title}：{' / '.join(map(str, self.book.class_path(item.pk)))}")

    def fonds_named(self, name: str) -> list[Fonds]:
        return [fonds for fonds in self.fonds.values() if match_key(fonds.title) == match_key(name)]

    def add_fonds(self, code: str, name: str) -> Fonds:
        self.fonds[code] = Fonds(code=code, title=(name or code)[:MAX_NAME], council=code)
        if self.add_codes and name:
            self.find(Table.SOURCE, name[:MAX_NAME])
        return self.fonds[code]

    def place(self, address: Address) -> Place:
        """Levels that do not exist yet stand in with an id of 0."""
        if address not in self._places:
            fonds = self.fonds[address.fonds]
            path = [self.levels.fonds(fonds.code) or missing_node("fonds", fonds.code, fonds.title)]
            for level, code in zip(_NAMERS, address[1:4], strict=True):
                if code:
                    path.append(path[-1].child(str(code)) or missing_node(level, str(code), _NAMERS[level](str(code))))
            if not address.term:
                path.append(self._series(path[0], address.top_class))
            self._places[address] = Place(path, fonds)
        return self._places[address]

    def _series(self, fonds: Node, class_id: int | None) -> Node:
        for node in fonds.children:
            if node.type == "series" and self.levels.series_classes[node.id] == class_id:
                return node
        return missing_node("series", "", str(self.book.classes[class_id]) if class_id else "未分類檔案")

    def address_of(self, place: Place) -> Address:
        codes = (place.code(level) for level in _NAMERS)
        return Address(place.fonds.code, *codes)._replace(top_class=self.levels.series_classes.get(place.level.id))  # type: ignore[arg-type]


def adding_hint() -> str:
    return _("To add it, import with “add new codes” (--add-codes).")
