"""A fictional council, so that a new site has something to show."""

from importlib import import_module
from importlib.util import find_spec

from archive.ingest.importer import Options, Source, import_files
from archive.models import Card
from archive.spreadsheets.sheet import Sheet
from codetables.locks import write_lock
from codetables.shipped import first_time
from home.demo import book, cases, file_items, pages, tapes
from home.demo.council import Row

# Modules of this package, each with a `load()` that adds to the imported records.
EXTRAS = ("names", "media")


def load_demo() -> bool:
    """True if it was loaded: only ever once, and only into an empty catalogue.

    It is one transaction, so a run that is killed leaves nothing and the next one starts afresh.
    """
    with write_lock():
        if Card.objects.exists() or not first_time("demo"):
            return False
        proceedings, gazettes = cases.published()
        proceedings += book.rows()
        _import(
            {"議事錄": proceedings, "公報": gazettes, "錄影帶": tapes.rows(), "檔案": file_items.rows()}, publish=True
        )
        _import({"待審議事錄": cases.drafts()}, publish=False)
        pages.load()
        for name in EXTRAS:
            if find_spec(f"{__name__}.{name}"):
                import_module(f"{__name__}.{name}").load()
    return True


def _import(tables: dict[str, list[Row]], *, publish: bool) -> None:
    sources = [Source(f"示範資料：{name}", sheets=[_sheet(name, rows)]) for name, rows in tables.items()]
    report = import_files(sources, Options(publish=publish, add_codes=True))
    if not report.accepted:
        raise ValueError("The demo could not be imported:\n" + "\n".join(map(str, report.problems[:10])))


def _sheet(name: str, rows: list[Row]) -> Sheet:
    header = list(dict.fromkeys(column for row in rows for column in row))
    return Sheet(name, [header, *([row.get(column, "") for column in header] for row in rows)])
