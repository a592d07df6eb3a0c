"""Every code and class, in memory. Treat what it returns as read-only."""

from collections import defaultdict

from codetables.models import CODES_STAMP, Classification, Code
from codetables.notation.text import match_key, split_semicolons
from codetables.shipped import standard_spellings, takes_anothers_name
from codetables.stamps import Stamped


def code_key(code: str) -> str:
    """`2` and `02` are one code."""
    return str(int(code)) if code.isascii() and code.isdigit() else match_key(code)


class CodeBook:
    def __init__(self) -> None:
        self.codes: dict[int, Code] = {}
        self.classes: dict[int, Classification] = {}
        self._tables: dict[str, list[Code]] = defaultdict(list)
        self._spellings: dict[tuple[str, str], Code] = {}
        self._by_code: dict[tuple[str, str], Code] = {}
        self._children: dict[tuple[int, int | None], list[Classification]] = defaultdict(list)
        for code in Code.objects.all():
            if takes_anothers_name(code, code.name):
                code.name = standard_spellings()[code.table, match_key(code.code)].name
            self.add_code(code)
        for (table, key), meant in standard_spellings().items():
            if stored := self.by_code(table, meant.code):
                self._spellings[table, key] = stored
        for item in sorted(Classification.objects.all(), key=lambda c: (not c.code, c.code.zfill(4), c.pk)):
            self.add_class(item)

    def add_code(self, code: Code) -> None:
        self.codes[code.pk] = code
        self._tables[code.table].append(code)
        self._spellings[code.table, match_key(code.name)] = code
        for alias in split_semicolons(code.aliases):
            self._spellings.setdefault((code.table, match_key(alias)), code)
        if code.code:
            self._by_code[code.table, code_key(code.code)] = code

    def add_class(self, item: Classification) -> None:
        self.classes[item.pk] = item
        self._children[item.scheme_id, item.parent_id].append(item)

    def table(self, table: str, *, retired: bool = False) -> list[Code]:
        return [code for code in self._tables.get(table, []) if retired or not code.retired]

    def by_code(self, table: str, code: str) -> Code | None:
        return self._by_code.get((table, code_key(code)))

    def by_name(self, table: str, name: str) -> Code | None:
        return self._spellings.get((table, match_key(name)))

    def name(self, code_id: int | None) -> str:
        return self.codes[code_id].name if code_id in self.codes else ""

    def name_of(self, table: str, code: str) -> str:
        found = self.by_code(table, code)
        return found.name if found else code

    def children(self, scheme_id: int, parent_id: int | None = None) -> list[Classification]:
        return self._children.get((scheme_id, parent_id), [])

    def class_path(self, class_id: int | None) -> list[Classification]:
        """From 類 down to the class itself."""
        path: list[Classification] = []
        while class_id in self.classes and len(path) <= Classification.MAX_DEPTH:
            path.insert(0, self.classes[class_id])
            class_id = path[0].parent_id
        return path

    def class_family(self, class_id: int) -> list[int]:
        """The class and everything under it."""
        family = [class_id] if class_id in self.classes else []
        for member in family:
            family.extend(child.pk for child in self.children(self.classes[member].scheme_id, member))
        return family


codebook = Stamped(CODES_STAMP, CodeBook)
