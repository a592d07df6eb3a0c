from collections.abc import Iterable, Iterator

from django.utils import translation

from archive.spreadsheets.writers.grid import Grid
from codetables.book import CodeBook, codebook
from codetables.models import Classification, Scheme, Table

CODE_HEADERS = ("代碼表", "代碼", "名稱", "其他寫法", "排序", "停用")
CLASS_STEPS = tuple((f"{unit}號", f"{unit}名") for unit in "類綱目節")
CLASS_HEADERS = ("分類表", *(header for step in CLASS_STEPS for header in step), "停用")
YES = "是"


def table_names(language: str = "zh-hant") -> dict[str, str]:
    with translation.override(language):
        return {table.value: str(table.label) for table in Table}


def code_grid() -> Grid:
    book = codebook()
    rows = [
        [name, code.code, code.name, code.aliases, str(code.sort_order), YES * code.retired]
        for table, name in table_names().items()
        for code in book.table(table, retired=True)
    ]
    return Grid("代碼表", [CODE_HEADERS, *rows], [20, 14, 30, 30, 10, 10])


def class_grid(schemes: Iterable[Scheme]) -> Grid:
    """A row for each class, with the whole path to it."""
    book, rows = codebook(), [list(CLASS_HEADERS)]
    for scheme in schemes:
        for item in _walk(book, scheme.pk, None):
            path = [text for step in book.class_path(item.pk) for text in (step.code, step.name)]
            rows.append([scheme.name, *path, *[""] * (2 * len(CLASS_STEPS) - len(path)), YES * item.retired])
    return Grid("分類表", rows, [36, *[8, 24] * len(CLASS_STEPS), 10])


def _walk(book: CodeBook, scheme_id: int, parent_id: int | None) -> Iterator[Classification]:
    for item in book.children(scheme_id, parent_id):
        yield item
        yield from _walk(book, scheme_id, item.pk)
