"""Decides what each item becomes, where it goes, and whether it may be public. It writes nothing."""

import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field

from django.utils.translation import gettext as _

from archive.ingest.plone import rich_text
from archive.ingest.plone.mapping import ATTACHMENT, LEVEL, PAGE, SKIP, FondsRule, Mapping
from archive.ingest.plone.report import Report
from archive.ingest.plone.site import Item, PloneSite, paths_above
from archive.ingest.plone.visibility import Visibility
from archive.models import Kind
from codetables.notation import meetings
from codetables.notation.errors import NotationError
from codetables.notation.numerals import NUMBER
from codetables.notation.text import compact

# For 屆, 大會 and 會次 in turn: its reader, its words in a title, and its number in an id.
_LEVELS = (
    (meetings.parse_term, rf"第?(?:{NUMBER})屆", r"term-?(\d+)"),
    (meetings.parse_session, rf"成立大會|第?(?:{NUMBER})次?(?:(?:定期|臨時)(?:大會|會議|會)?|大會)", r"session-?(\d+)"),
    (meetings.parse_sitting, rf"預備會議|第?(?:{NUMBER})次會議", r"(?:meeting|sitting)-?(\d+)"),
)


def read_meeting(title: str, plone_id: str, above: tuple[str, ...]) -> tuple[tuple[str, ...], str]:
    """The codes of a folder's place, going on from those above it, and what else its title says."""
    codes, rest = list(above), compact(title)
    for depth, (read, words, numbered) in enumerate(_LEVELS):
        named, counted = re.search(words, rest), re.fullmatch(numbered, plone_id)
        if depth <= len(codes) and (named or counted):
            with suppress(NotationError):
                code = read(named[0] if named else counted[1])  # type: ignore[index]
                codes = codes if codes[depth : depth + 1] == [code] else [*codes[:depth], code]
                rest = rest.replace(named[0], "", 1) if named else rest
    return tuple(codes), rest


@dataclass(slots=True)
class Placed:
    """`meeting` is the codes of the 屆, 大會 and 會次, as far as they are known."""

    item: Item
    target: str
    fonds: FondsRule | None
    meeting: tuple[str, ...] = ()
    # For a folder: whether it is the level at its place, and not just a drawer within that level.
    is_level: bool = False
    related: list[Item] = field(default_factory=list)
    files: list[Item] = field(default_factory=list)


class Layout:
    """`placed` is by UID, in Plone's order with parents first."""

    def __init__(self, site: PloneSite, mapping: Mapping, report: Report) -> None:
        self.site, self.mapping, self.report = site, mapping, report
        self.placed: dict[str, Placed] = {}
        self._meetings: dict[str, tuple[str, ...]] = {}
        for item in site.in_order():
            self._inherit_visibility(item)
            self._place(item)
        self._follow_links()

    def of(self, *targets: str) -> list[Placed]:
        return [placed for placed in self.placed.values() if placed.target in targets]

    @property
    def records(self) -> list[Placed]:
        return self.of(*Kind.values)

    def nearest_above(self, item: Item, *targets: str) -> Placed | None:
        above = (self.placed.get(getattr(self.site.by_path.get(path), "uid", "")) for path in paths_above(item.path))
        return next((placed for placed in above if placed and placed.target in targets), None)

    def _inherit_visibility(self, item: Item) -> None:
        outer, above = Visibility(), next(paths_above(item.path), "")
        if parent := self.site.by_path.get(above):
            outer = parent.visibility
        elif above and item.path not in self.mapping.fonds:
            outer = Visibility(hidden=True)
            self.report.warn(
                above, "", _("This folder is not in the export and may be private, so all in it stays hidden.")
            )
        unpublished = bool(item.state) and item.state not in self.mapping.public_states
        item.visibility = item.visibility._replace(hidden=item.visibility.hidden or unpublished).within(outer)

    def _place(self, item: Item) -> None:
        rule, paths = self.mapping.types.get(item.type), [item.path, *paths_above(item.path), ""]
        root = next((path for path in paths if path in self.mapping.fonds), None)
        fonds = None if root is None else self.mapping.fonds[root]
        inside = [] if root is None else paths[1 : paths.index(root)]
        stated = (self._meetings.get(path, self.mapping.folders.get(path)) for path in inside)
        above = next((codes for codes in stated if codes is not None), ())
        if rule is None:
            message = _("The mapping does not say what the type “%(type)s” becomes.")
            self.report.leave(item.path, "@type", message % {"type": item.type})
        elif rule.target in (PAGE, ATTACHMENT) or (fonds and rule.target != SKIP):
            self.placed[item.uid] = placed = Placed(item, rule.target, fonds, above, is_level=item.path == root)
            if rule.target == LEVEL and not placed.is_level:
                title = str(self.site.fields(item).get("title") or "")
                placed.meeting = self.mapping.folders.get(item.path, read_meeting(title, item.id, above)[0])
                placed.is_level, self._meetings[item.path] = placed.meeting != above, placed.meeting
        elif rule.otherwise == PAGE:
            self.placed[item.uid] = Placed(item, PAGE, None)
        elif SKIP not in (rule.target, rule.otherwise):
            self.report.leave(item.path, "", _("It is outside every fonds of the mapping."))

    def _follow_links(self) -> None:
        holders: dict[str, list[Placed]] = defaultdict(list)
        for record in self.records:
            for other in self._links_of(record.item):
                if other.target == ATTACHMENT:
                    holders[other.item.uid].append(record)
                record.related.append(other.item)
        for file in self.of(ATTACHMENT):
            around = [self.nearest_above(file.item, *Kind.values), *self._links_of(file.item)]
            self._attach(file, [p for p in [*around, *holders[file.item.uid]] if p and p.target in Kind.values])

    def _links_of(self, item: Item) -> list[Placed]:
        targets = {uid: self.site.items.get(uid) for uid in self.site.related.get(item.uid, [])}
        for source in filter(None, map(rich_text.html_of, self.site.fields(item).values())):
            links = filter(self.site.is_internal, rich_text.links_in(source))
            targets |= {link: self.site.linked(link, item) for link in links}
        for link in (link for link, target in targets.items() if target is None):
            self.report.warn(
                item.path, "", _("Its link to “%(link)s” leads to nothing in the export.") % {"link": link}
            )
        uids = dict.fromkeys(target.uid for target in targets.values() if target and target is not item)
        return [self.placed[uid] for uid in uids if uid in self.placed]

    def _attach(self, file: Placed, holders: list[Placed]) -> None:
        item, otherwise = file.item, self.mapping.types[file.item.type].otherwise
        # An attachment has no state of its own: it shows whenever its record does.
        safe = [holder for holder in holders if item.visibility.covers(holder.item.visibility)]
        has_content = any(blob.path for blob in item.blobs)
        for holder in safe if has_content else []:
            holder.files += [] if item in holder.files else [item]
        if has_content and safe:
            return
        if has_content and otherwise in Kind.values and file.fonds:
            file.target = otherwise
            return
        del self.placed[item.uid]
        if not has_content:
            self.report.leave(item.path, "", _("The export lacks the content of this file."))
        elif holders:
            self.report.leave(item.path, "", _("This file is hidden in Plone, and attaching it would make it public."))
        elif otherwise != SKIP:
            self.report.leave(item.path, "", _("No record holds this file or links to it."))
