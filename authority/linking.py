"""Links a name as written to its authority entry."""

from dataclasses import dataclass

from authority.models import Entry
from codetables.notation.text import match_key


@dataclass(frozen=True)
class Setting:
    """Where a name was written."""

    council: str
    fonds_code: str
    term_code: str = ""


@dataclass(frozen=True)
class Link:
    """`entry_id` is the person, or the agency if no person is named. `agency_id` is a named person's agency."""

    entry_id: int | None = None
    agency_id: int | None = None
    post: str = ""


class Linker:
    """Make one per import or form. With `create=False` it writes nothing and only collects `new_names`."""

    def __init__(self, *, create: bool = True) -> None:
        self.create = create
        self.created_ids: list[int] = []
        self.new_names: list[str] = []
        self._links: dict[tuple[str, str, str], Link] = {}

    def link(self, written: str, kind: str, setting: Setting) -> Link:
        """`kind` is what the field usually holds: an EntryKind."""
        key = (setting.council, kind, match_key(written)[:255])
        if key not in self._links:
            entry = Entry.objects.filter(council=key[0], kind=kind, key=key[2]).first()
            if entry is None:
                self.new_names.append(written)
                if self.create:
                    entry = Entry.objects.create(council=key[0], kind=kind, key=key[2], name=written[:255])
                    self.created_ids.append(entry.pk)
            self._links[key] = Link(entry.pk if entry else None)
        return self._links[key]
