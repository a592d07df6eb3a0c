"""Folders become the levels of the hierarchy."""

from collections import defaultdict
from typing import Any

from django.utils.translation import gettext as _

from archive.catalogue import levels
from archive.catalogue.tree import Node, Tree, note_level_change, tree
from archive.ingest.plone.cells import text_of
from archive.ingest.plone.journal import Journal, fingerprint
from archive.ingest.plone.mapping import LEVEL, FondsRule
from archive.ingest.plone.placing import Layout, Placed, read_meeting
from archive.models import Fonds, LegacyItem, Level
from codetables.notation.text import compact, match_key

Address = tuple[str, ...]


def fonds_title(rule: FondsRule, layout: Layout) -> str:
    folder = layout.site.by_path.get(rule.path)
    return rule.name or (folder and text_of(layout.site.fields(folder).get("title"), layout)[:255]) or rule.code


def _node(address: Address, known: Tree) -> Node | None:
    node = known.fonds(address[0])
    for code in address[1:]:
        node = node and node.child(code)
    return node


class Folders:
    """A level that was here before keeps its own state; its new records carry their folders' state themselves."""

    def __init__(self, layout: Layout) -> None:
        self.layout, self.report = layout, layout.report
        self.rules = {rule.code: rule for rule in layout.mapping.fonds.values()}
        self.by_address: dict[Address, list[Placed]] = defaultdict(list)
        for record in layout.records:
            self.by_address.setdefault((record.fonds.code,), [])  # type: ignore[union-attr]
        for folder in layout.of(LEVEL):
            self.by_address[folder.fonds.code, *folder.meeting].append(folder)  # type: ignore[union-attr]
        known = tree()
        needed = {address[:depth] for address in self.by_address for depth in range(1, len(address) + 1)}
        self.missing = {address for address in needed if _node(address, known) is None}
        self.report.counts["levels"] = len(self.missing)
        for code, rule in self.rules.items():
            if (node := known.fonds(code)) and rule.name and match_key(rule.name) != match_key(node.title):
                message = _("The fonds %(code)s exists as “%(title)s”, and keeps that name.")
                self.report.warn(rule.path or "/", "", message % {"code": code, "title": node.title})

    def write(self, journal: Journal) -> None:
        uids = [folder.item.uid for folders in self.by_address.values() for folder in folders]
        earlier = LegacyItem.objects.in_bulk(uids, field_name="uid")
        for address, folders in sorted(self.by_address.items()):
            # Where several folders are one level, one that is public speaks for it.
            own = min((f for f in folders if f.is_level), key=lambda f: not f.item.visibility.is_public, default=None)
            state = (own.item.visibility, self._description(own)) if own else None
            made_from = earlier[own.item.uid].fingerprint if own and own.item.uid in earlier else ""
            changed = made_from not in ("", fingerprint(address, state))
            if address in self.missing or changed:
                with journal.writing():
                    level = self._level(address)
                    if own and state and not level.latest_revision_id:
                        self._describe(level, *state)
                        values = {"page_id": level.pk, "fingerprint": fingerprint(address, state)}
                        earlier[own.item.uid] = LegacyItem.objects.update_or_create(values, uid=own.item.uid)[0]
            # A hidden folder's address must not lead to a level that is public for other reasons.
            others = [f.item for f in folders if f.item.uid not in earlier and f.item.visibility.is_public]
            if others and (node := _node(address, tree())):
                LegacyItem.objects.bulk_create(LegacyItem(uid=item.uid, page_id=node.id) for item in others)

    def _description(self, folder: Placed) -> str:
        fields = self.layout.site.fields(folder.item)
        title, *texts = (text_of(fields.get(name), self.layout) for name in ("title", "description", "text"))
        name = compact(fonds_title(folder.fonds, self.layout))  # type: ignore[arg-type]
        says_more = read_meeting(title, "", folder.meeting)[1].replace(name, "") not in ("", "全宗")
        return "\n".join(filter(None, [title if says_more else "", *texts]))

    def _level(self, address: Address) -> Any:
        rule = self.rules[address[0]]
        fields = {"title": fonds_title(rule, self.layout), "holder": rule.holder}
        fonds = levels.ensure_level(levels.home_page(), Fonds, rule.code, **fields)[0]
        return levels.ensure_meeting(fonds, *address[1:]) if address[1:] else fonds

    def _describe(self, level: Any, visibility: Any, description: str) -> None:
        dates = {"opens_on": visibility.opens, "closes_on": visibility.closes}
        Level.objects.filter(pk=level.pk).update(
            description=description, awaits_first_record=not (visibility.hidden or level.live), **dates
        )
        if visibility.hidden:
            levels.keep_hidden(level.pk)
        note_level_change([level.pk])
        if not visibility.hidden:
            levels.publish_awaiting_levels([level.pk], tree())
            levels.publish_for_itself(level.pk)
