"""Loads classes. Siblings may share a code, so a class is matched by its code and its name together."""

from django.utils.translation import gettext as _

from archive.exchange.sheets.code_tables import CLASS_STEPS
from archive.ingest.codes.outcome import BadCell, Outcome, read_retired
from archive.spreadsheets.readers.cells import plain_code
from codetables.book import CodeBook, code_key
from codetables.models import Classification, Scheme
from codetables.notation.text import match_key

Step = tuple[str, str]


def _key(code: str, name: str) -> Step:
    return code_key(code), match_key(name)


def _steps(cells: dict[str, str]) -> list[Step]:
    steps = [(plain_code(cells.get(code, "")), cells.get(name, "")) for code, name in CLASS_STEPS]
    while steps and not any(steps[-1]):
        steps.pop()
    return steps


class ClassLoader:
    """`rows` are all that will be loaded: a class that one of them spells exactly is taken for no other."""

    def __init__(self, outcome: Outcome, scheme: str, rows: list[dict[str, str]]) -> None:
        self.outcome, self.book, self._scheme_name = outcome, CodeBook(), scheme
        self._schemes = {match_key(scheme.name): scheme for scheme in Scheme.objects.all()}
        self._listed = {tuple(_key(*step) for step in _steps(cells)) for cells in rows}
        self._touched: set[int] = set()
        self._previous: list[Classification] = []

    def load(self, cells: dict[str, str]) -> None:
        self._scheme_name = cells.get("分類表") or self._scheme_name
        scheme, steps = self._scheme(), _steps(cells)
        if not steps:
            raise BadCell("類名", _("A class needs a code or a name."))
        path: list[Classification] = []
        for depth, step in enumerate(steps):
            is_last = depth == len(steps) - 1
            if any(step):
                path.append(self._class(scheme, path, step, read_retired(cells) if is_last else None))
            elif depth < len(self._previous) and self._previous[:depth] == path and self._previous[0].scheme == scheme:
                path.append(self._previous[depth])  # An outline leaves out what the row above has said.
            else:
                raise BadCell(CLASS_STEPS[depth][1], _("A class is given below this one, so this one is needed too."))
        self._previous = path

    def _scheme(self) -> Scheme:
        if not (name := self._scheme_name):
            raise BadCell(
                "分類表", _("Name the classification scheme, in a 分類表 column or beside the file (--scheme).")
            )
        if match_key(name) not in self._schemes:
            scheme = Scheme()
            self.outcome.save(scheme, {"name": name}, name, {"name": "分類表"})
            self._schemes[match_key(name)] = scheme
        return self._schemes[match_key(name)]

    def _class(
        self, scheme: Scheme, above: list[Classification], step: Step, own: dict[str, bool] | None
    ) -> Classification:
        """`own` holds the other values of the class that the row is about, and is None for those above it."""
        parent, (code, name) = above[-1] if above else None, step
        item = self._find(scheme, above, step, is_last=own is not None) or Classification(scheme=scheme, parent=parent)
        is_new, values = item.pk is None, {"code": item.code or code, "name": item.name or name, **(own or {})}
        if own is not None or (item.code, item.name) != (values["code"], values["name"]):
            words = [*map(str, above), f"{values['code']} {values['name']}".strip()]
            headers = dict(zip(("code", "name"), CLASS_STEPS[len(above)], strict=True))
            self.outcome.save(item, values, f"{scheme.name}：{' / '.join(words)}", headers)
            self._touched.add(item.pk)
        if is_new:
            self.book.add_class(item)
        return item

    def _find(self, scheme: Scheme, above: list[Classification], step: Step, *, is_last: bool) -> Classification | None:
        siblings = self.book.children(scheme.pk, above[-1].pk if above else None)
        wanted, fitting = _key(*step), []
        for item in siblings:
            stored = _key(item.code, item.name)
            if stored == wanted:
                return item
            pairs = [(ours, theirs) for ours, theirs in zip(stored, wanted, strict=True) if ours and theirs]
            if pairs and all(ours == theirs for ours, theirs in pairs):
                is_listed = (*(_key(c.code, c.name) for c in above), stored) in self._listed
                if not ((is_last or all(wanted)) and (is_listed or item.pk in self._touched)):
                    fitting.append(item)
        if len(fitting) > 1 and not is_last:
            message = _("Several classes fit “%(text)s”. Give both its code and its name.") % {"text": "".join(step)}
            raise BadCell(CLASS_STEPS[len(above)][0], message)
        return fitting[0] if len(fitting) == 1 else None
