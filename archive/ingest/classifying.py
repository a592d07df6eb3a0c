"""Reads a row's 類, 綱, 目 and 節, from codes, names or the identifier."""

from typing import NamedTuple

from django.utils.translation import gettext as _

from archive.fields import Shape
from archive.ingest.row import Cells
from archive.ingest.table import nearest
from archive.ingest.vocabulary import UnknownValue, Vocabulary, adding_hint
from archive.models import Fonds
from archive.spreadsheets.readers.cells import is_missing_value, plain_code
from codetables.book import code_key
from codetables.models import Classification
from codetables.notation.errors import unreadable
from codetables.notation.text import match_key

_KEYS = [(f"class_code_{depth}", f"class_name_{depth}") for depth in range(Classification.MAX_DEPTH)]
Found = tuple[int | None, tuple[str, ...]]


class Classifier:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary = vocabulary
        self._settled: dict[tuple[object, ...], Found] = {}

    def read(self, cells: Cells, fonds: Fonds) -> Found:
        """The class, and the codes for a generated identifier."""
        keys = _KEYS if cells.shape is Shape.FILE else _KEYS[:3]
        given = tuple((cells.text.get(code), cells.text.get(name)) for code, name in keys)
        current = cells.record.classification_id if cells.record else None
        hinted = all(cells.takes_hint(key) for key in keys[0]) and any(c.strip("0") for c in cells.hints.classes)
        question = (fonds.code, cells.shape, given, current, cells.hints.classes, hinted)
        if question in self._settled:
            return self._settled[question]
        self._doubted = False
        found = self._walk(cells, fonds, given, current, hinted)
        if not (self._doubted or cells.failed):
            self._settled[question] = found
        return found

    def _walk(
        self,
        cells: Cells,
        fonds: Fonds,
        given: tuple[tuple[str | None, str | None], ...],
        current: int | None,
        hinted: bool,
    ) -> Found:
        book = self.vocabulary.book
        scheme = self.vocabulary.scheme_id(fonds, "file_scheme_id" if cells.shape is Shape.FILE else "case_scheme_id")
        kept = [item for item in book.class_path(current) if item.scheme_id == scheme]
        path: list[Classification] = []
        for depth, (code, name) in enumerate(given):
            key = _KEYS[depth][0 if code or not name else 1]
            hint = "".join(cells.hints.classes[depth : depth + 1])
            old = kept[depth] if kept[:depth] == path and depth < len(kept) else None
            item = None
            with cells.reading(key):
                if old and _still_fits(old, code, name):
                    item = old
                elif code or name or (hinted and hint):
                    step = _Step(cells, key, fonds, scheme, path[-1].pk if path else None, depth)
                    item = self._find(step, plain_code(code or ""), name, hint)
                elif any(text for pair in given[depth:] for text in pair):
                    cells.error(key, _("A class is given below this one, so this one is needed too."))
            if item is None:
                break
            path.append(item)
        stated = [plain_code(code or "") for code, _name in given]
        codes = [item.code or stated[depth] for depth, item in enumerate(path)] + stated[len(path) :]
        return path[-1].pk if path else None, tuple(codes)

    def _find(self, step: "_Step", code: str, name: str | None, hint: str) -> Classification | None:
        siblings = self.vocabulary.book.children(step.scheme, step.parent)
        wanted = code or hint
        by_code = [item for item in siblings if wanted and item.code and code_key(item.code) == code_key(wanted)]
        if not name:
            return self._by_code_alone(step, wanted, by_code, stated=bool(code), nameless=name == "")
        by_name = [item for item in siblings if match_key(item.name) == match_key(name)]
        agreeing = [item for item in by_name if item in by_code] or [i for i in by_name if not (code and i.code)]
        if agreeing:
            return agreeing[0]
        if by_name:
            return self._settle(step, code, name, hint, by_code, by_name[0])
        # 目 0 is shared by many classes, so a nameless one is not taken for this one.
        if len(by_code) == 1 and not by_code[0].name and (step.depth < 2 or wanted.strip("0")):
            return self._name(step, by_code[0], name)
        # In our own exports, an empty code cell means that the class has none.
        codeless = not code and _KEYS[step.depth][0] in step.cells.text
        return self._add(step, "" if codeless else wanted, name, siblings)

    def _by_code_alone(
        self, step: "_Step", code: str, matches: list[Classification], *, stated: bool, nameless: bool
    ) -> Classification | None:
        unnamed = [item for item in matches if not item.name]
        if len(matches) == 1 or (nameless and unnamed):
            return (unnamed or matches)[0]
        if matches:
            message = _("Several classes have the code %(code)s and no name tells which, so the class above is used.")
        elif step.depth and step.cells.shape is Shape.CASE and not stated and not code.strip("0"):
            return None  # Zeros in an identifier stand for an unknown part.
        elif stated or self.vocabulary.add_codes:
            return self._add(step, code, "", self.vocabulary.book.children(step.scheme, step.parent))
        else:
            message = _("The identifier's class %(code)s is not in the classification, so the class above is used.")
        self._doubted = True
        step.cells.warn_together(step.key, message % {"code": code})
        return None

    def _settle(
        self, step: "_Step", code: str, name: str, hint: str, by_code: list[Classification], named: Classification
    ) -> Classification | None:
        self._doubted = True
        chosen = None
        if hint and code_key(hint) == code_key(named.code):
            chosen = named
        elif hint and code_key(hint) == code_key(code):
            chosen = by_code[0] if len(by_code) == 1 else self._add(step, code, name, [named])
        step.cells.settle(step.key, str(by_code[0]) if by_code else code, str(named), str(chosen) if chosen else None)
        return chosen

    def _name(self, step: "_Step", item: Classification, name: str) -> Classification:
        if self.vocabulary.add_codes:
            self.vocabulary.name_class(step.fonds, item, name)
        else:
            self._doubted = True
            message = _("The class %(code)s has no name yet, and “%(name)s” is not imported.")
            step.cells.warn_together(step.key, message % {"code": item.code, "name": name} + " " + adding_hint())
        return item

    def _add(self, step: "_Step", code: str, name: str, siblings: list[Classification]) -> Classification:
        if is_missing_value(code):
            raise unreadable(code, _("the code of a class"))
        if not self.vocabulary.add_codes:
            text = f"{code} {name}".strip()
            others = "".join(f" ({item})" for item in siblings if code and code_key(item.code) == code_key(code))
            message = _("“%(text)s” is not in the classification of %(fonds)s.") % {
                "text": text,
                "fonds": step.fonds.title,
            }
            raise UnknownValue(f"{message}{others} {adding_hint()}", nearest(text, list(map(str, siblings))))
        return self.vocabulary.add_class(step.fonds, step.scheme, step.parent, code, name)


class _Step(NamedTuple):
    cells: Cells
    key: str
    fonds: Fonds
    scheme: int
    parent: int | None
    depth: int


def _still_fits(item: Classification, code: str | None, name: str | None) -> bool:
    """A missing column leaves the record's class alone; empty cells clear it."""
    if not (code or name):
        return code is None and name is None
    return (not code or code_key(plain_code(code)) == code_key(item.code)) and (
        not name or match_key(name) == match_key(item.name)
    )
