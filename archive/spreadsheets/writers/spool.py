"""Rows wait on disk until all are known, because the longest text decides how many columns the header needs."""

import pickle
import tempfile
from collections.abc import Iterator, Sequence
from itertools import chain, compress

from archive.spreadsheets.writers.grid import MAX_CELL_UNITS, Grid, column_width, split_cell


def continuation_header(header: str, number: int) -> str:
    return f"{header}（續{number}）" if number else header


class Spool:
    def __init__(self, *, only_filled: bool = False) -> None:
        """With `only_filled`, a column that is empty in every row is left out."""
        self._filled: set[str] | None = set() if only_filled else None
        self._file = tempfile.TemporaryFile()  # noqa: SIM115 - see close
        self._layouts: dict[tuple[str, ...], int] = {}
        self._pieces: dict[str, int] = {}
        self.count = 0

    def close(self) -> None:
        self._file.close()

    def expect(self, headers: tuple[str, ...]) -> int:
        if headers not in self._layouts:
            self._layouts[headers] = len(self._layouts)
            self._pieces |= {header: 1 for header in headers if header not in self._pieces}
        return self._layouts[headers]

    def add(self, headers: tuple[str, ...], cells: list[str]) -> None:
        """Rows may have different headers. The sheet then has them all."""
        layout, long = self.expect(headers), {}
        if self._filled is not None:
            self._filled.update(compress(headers, cells))
        if max(map(len, cells)) > MAX_CELL_UNITS // 2:
            for index, text in enumerate(cells):
                if len(pieces := split_cell(text)) > 1:
                    cells[index], long[index] = pieces[0], pieces[1:]
                    self._pieces[headers[index]] = max(self._pieces[headers[index]], len(pieces))
        pickle.dump((layout, cells, long), self._file)
        self.count += 1

    def grid(self, name: str) -> Grid:
        header = [continuation_header(name, n) for name, pieces in self._pieces.items() for n in range(pieces)]
        rows: Iterator[Sequence[str]] = chain([header], self._rows(header))
        if self._filled:
            kept = [name in self._filled for name, pieces in self._pieces.items() for _piece in range(pieces)]
            header, rows = list(compress(header, kept)), (list(compress(row, kept)) for row in rows)
        return Grid(name, rows, list(map(column_width, header)), size=self._file.tell())

    def _rows(self, header: list[str]) -> Iterator[Sequence[str]]:
        places = [[header.index(name) for name in headers] for headers in self._layouts]
        in_place = [columns == list(range(len(header))) for columns in places]
        self._file.seek(0)
        for _row in range(self.count):
            layout, cells, long = pickle.load(self._file)
            if in_place[layout]:
                yield cells
                continue
            row = [""] * len(header)
            for index, (column, text) in enumerate(zip(places[layout], cells, strict=True)):
                pieces = [text, *long.get(index, ())]
                row[column : column + len(pieces)] = pieces
            yield row
