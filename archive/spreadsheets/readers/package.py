"""The zipped XML of xlsx and ods, read a piece at a time."""

import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from xml.parsers import expat

from django.utils.translation import gettext as _

from archive.spreadsheets.readers.limits import MAX_CELL_LENGTH, MEGABYTE, cell_too_long, check_unpacked_size
from archive.spreadsheets.sheet import UnreadableFile

CHUNK = 64 * 1024
_LONGEST_TAG = 8 * MEGABYTE
_DEEPEST = 100_000
_DAMAGE = (zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, LookupError, ValueError, OverflowError)

Attributes = dict[str, str]


def damaged() -> UnreadableFile:
    return UnreadableFile(_("The file is damaged or truncated. Save or download it again."))


def encrypted() -> UnreadableFile:
    return UnreadableFile(_("The file is encrypted with a password. Save a copy without the password."))


@contextmanager
def reporting_damage() -> Iterator[None]:
    try:
        yield
    except (*_DAMAGE, NotImplementedError, OSError) as error:
        raise damaged() from error


def open_package(path: Path) -> zipfile.ZipFile:
    """zipfile yields no more than a part's declared size, so the declarations can be trusted."""
    with reporting_damage():
        package = zipfile.ZipFile(path)
    try:
        parts = package.infolist()
        check_unpacked_size(sum(part.file_size for part in parts))
        if any(part.flag_bits & 1 for part in parts):
            raise encrypted()
        if any(part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in parts):
            raise damaged()
    except UnreadableFile:
        package.close()
        raise
    return package


def chunks(package: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    with reporting_damage(), package.open(name) as part:
        while chunk := part.read(CHUNK):
            yield chunk


def pieces(package: zipfile.ZipFile, name: str, ending: re.Pattern[bytes]) -> Iterator[bytes]:
    """The raw XML between matches of `ending`, for counting rows without parsing. Long pieces come in parts."""
    rest = b""
    for chunk in chunks(package, name):
        *whole, rest = ending.split(rest + chunk)
        yield from whole
        if len(rest) > 4 * CHUNK:
            cut = rest.rfind(b"<", len(rest) - CHUNK)
            yield rest[:cut]
            rest = rest[cut:]
    yield rest


class _LocalNames(dict[str, str]):
    def __missing__(self, name: str) -> str:
        if len(self) > 10_000:
            raise damaged()
        local = self[name] = name.rpartition(":")[2]
        return local


class Handler:
    """Receives a part's XML. Text is gathered in `text` while that is not None."""

    def __init__(self) -> None:
        self.local = _LocalNames()
        self.text: list[str] | None = None

    def start(self, name: str, attributes: Attributes) -> None:
        pass

    def end(self, name: str) -> None:
        pass

    def characters(self, data: str) -> None:
        if self.text is not None:
            self.text.append(data)

    def parse(self, package: zipfile.ZipFile, name: str) -> Iterator[None]:
        """Pauses after each chunk, so that the caller can take what has been read."""
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self.start, self.end
        parser.CharacterDataHandler = self.characters
        parser.EntityDeclHandler = _refuse_entities
        fed = depth = 0
        for chunk in chunks(package, name):
            with reporting_damage():
                parser.Parse(chunk)
            fed += len(chunk)
            depth += chunk.count(b"<") - 2 * chunk.count(b"</") - chunk.count(b"/>")
            if fed - parser.CurrentByteIndex > _LONGEST_TAG or depth > _DEEPEST:
                raise damaged()
            if self.text and sum(map(len, self.text)) > MAX_CELL_LENGTH:
                raise cell_too_long()
            yield
        with reporting_damage():
            parser.Parse(b"", True)
        yield

    def read(self, package: zipfile.ZipFile, name: str) -> None:
        for _pause in self.parse(package, name):
            pass


def _refuse_entities(*declaration: object) -> None:
    raise damaged()


class _Visitor(Handler):
    def __init__(self, visit: Callable[[str, Attributes], None]) -> None:
        super().__init__()
        self.visit = visit

    def start(self, name: str, attributes: Attributes) -> None:
        self.visit(self.local[name], {self.local[key]: value for key, value in attributes.items()})


def elements(package: zipfile.ZipFile, name: str) -> Iterator[tuple[str, Attributes]]:
    """Each element's name and attributes, without their prefixes."""
    found: list[tuple[str, Attributes]] = []
    for _pause in _Visitor(lambda *element: found.append(element)).parse(package, name):
        yield from found
        found.clear()
