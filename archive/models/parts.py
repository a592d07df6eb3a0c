"""A record's repeating values as plain tuples, which are cheap to load and write in bulk."""

from typing import NamedTuple


class Name(NamedTuple):
    role: str
    written: str
    entry_id: int | None = None
    agency_id: int | None = None
    post: str = ""


class Related(NamedTuple):
    identifier: str
    name: str = ""
    description: str = ""


class Parts(NamedTuple):
    names: tuple[Name, ...] = ()
    tags: tuple[str, ...] = ()
    relations: tuple[Related, ...] = ()

    def written(self, role: str) -> list[str]:
        return [name.written for name in self.names if name.role == role]
