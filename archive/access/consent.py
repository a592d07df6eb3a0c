"""Who is acting, and which openings they ticked. An admin request and a job each run under one consent.

Code that runs under none, such as a command on the server, may open anything.
"""

import hashlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from archive.access.permissions import granted_paths
from archive.catalogue.users import Actor


class Opening(NamedTuple):
    """One way in which a change shows more of a page than before. `key` says which, in any language."""

    page_id: int
    identifier: str
    title: str
    key: str
    what: str
    before: str
    after: str

    @property
    def token(self) -> str:
        """What its tick box sends. A tick holds only for the very change that the screen named."""
        return hashlib.blake2b(f"{self.page_id} {self.key}".encode(), digest_size=8).hexdigest()

    @property
    def change(self) -> str:
        return f"{self.what}：{self.before} → {self.after}"

    def as_json(self) -> dict[str, str]:
        return {name: getattr(self, name) for name in ("identifier", "title", "what", "before", "after")}

    def __str__(self) -> str:
        return _("Opens %(record)s: %(change)s") % {"record": self.identifier or self.title, "change": self.change}


class OpeningRefused(ValidationError):
    def __init__(self, openings: list[Opening], *, may_open: bool) -> None:
        if may_open:
            message = _("It would open what is closed, and was not ticked: %(changes)s")
        else:
            message = _("It would open what is closed, which only a reviewer of its fonds may do: %(changes)s")
        super().__init__(message % {"changes": "；".join(opening.change for opening in openings)})
        self.openings, self.may_open = openings, may_open


@dataclass
class Consent:
    """`opened` gathers what has been opened under it."""

    user: Actor = None
    tokens: set[str] = field(default_factory=set)
    opened: list[Opening] = field(default_factory=list)

    def may_open(self, paths: Iterable[str]) -> bool:
        """`paths` are those of the pages concerned."""
        reviewed = ("",) if self.user is None else granted_paths(self.user, "publish")
        return all(path.startswith(reviewed) for path in paths)

    def refusal(self, openings: list[Opening], paths: Iterable[str]) -> OpeningRefused | None:
        if self.user is None:
            return None
        may_open = self.may_open(paths)
        if may_open and all(opening.token in self.tokens for opening in openings):
            return None
        return OpeningRefused(openings, may_open=may_open)


_current: ContextVar[Consent] = ContextVar("consent")


def current() -> Consent:
    return _current.get(None) or Consent()


@contextmanager
def acting(user: Actor, tokens: Iterable[str] = ()) -> Iterator[Consent]:
    reset = _current.set(consent := Consent(user, set(tokens)))
    try:
        yield consent
    finally:
        _current.reset(reset)


@contextmanager
def watching() -> Iterator[list[Opening]]:
    """Gathers what a block opens, under the consent that already holds."""
    outer = current()
    with acting(outer.user, outer.tokens) as inner:
        yield inner.opened
    outer.opened += inner.opened
