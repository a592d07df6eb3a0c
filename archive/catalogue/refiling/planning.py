"""What refiling a level would do."""

import copy
import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from wagtail.models import GroupPagePermission, WorkflowPage

from archive.catalogue.bulk_sql import batched
from archive.catalogue.loading import load_records
from archive.catalogue.refiling.numbering import identifier_at, taken_identifiers
from archive.catalogue.refiling.pages import PageMoves
from archive.catalogue.tree import Node, Place, Tree, in_words, missing_node, tree
from archive.models import Card, Case, Fonds, Grant, Level, Record, Series, Session, Sitting, Term
from codetables.book import codebook
from codetables.notation.errors import NotationError

MODELS: dict[str, type[Level]] = {
    "fonds": Fonds,
    "term": Term,
    "session": Session,
    "sitting": Sitting,
    "series": Series,
}
BATCH = 500


@dataclass
class Refiling:
    """`places` has, for each level that moves, where it will be. `merged` has the level that is there already."""

    level: Node
    codes: list[str]
    places: dict[int, Place]
    merged: dict[int, int]
    pages: PageMoves
    record_ids: list[int] = field(default_factory=list)
    kinds: Counter[str] = field(default_factory=Counter)
    pending_edits: int = 0
    # By record id, the old identifier and the new.
    identifiers: dict[int, tuple[str, str]] = field(default_factory=dict)
    clashes: list[str] = field(default_factory=list)

    @property
    def destination(self) -> Place:
        return self.places[self.level.id]

    @property
    def fingerprint(self) -> str:
        """Differs once the plan is no longer the one that somebody saw."""
        facts = (self.level.url, self.codes, self.merged, self.record_ids, self.identifiers, self.pages.scan_count)
        return hashlib.blake2b(repr(facts).encode(), digest_size=8).hexdigest()

    def batches(self) -> Iterator[list[Record]]:
        for ids in batched(self.record_ids, BATCH):
            yield load_records(ids, parts=False, full_text=False)

    def place_of(self, record: Record, levels: Tree) -> Place:
        return self.places[levels.place_of(record).level.id]

    def summary(self) -> str:
        counts = {"levels": len(self.places), "records": len(self.record_ids), "edits": self.pending_edits}
        counts |= {"scans": self.pages.scan_count, "identifiers": len(self.identifiers)}
        message = _(
            "Levels: %(levels)s. Records: %(records)s. Pending edits: %(edits)s. "
            "Scanned pages: %(scans)s. New identifiers: %(identifiers)s."
        )
        return message % counts


def codes_of(node: Node) -> list[str]:
    return [level.code for level in node.lineage]


def level_at(address: str) -> Node:
    """The level at an address such as `003/09/03OA`, however its numbers are written."""
    nodes, node = tree().roots, None
    for text in address.strip().strip("/").split("/"):
        node = next((child for child in nodes if text == child.code or _read(child.type, text) == child.code), None)
        if node is None:
            break
        nodes = node.children
    if node is None:
        raise ValidationError(_("There is no level at “%(address)s”.") % {"address": address})
    return node


def _read(level_type: str, text: str) -> str | None:
    try:
        return None if level_type == "series" else MODELS[level_type].read_code(text)
    except NotationError:
        return None


def read_destination(level: Node, address: str) -> list[str]:
    """The codes of the address to which a level can go. It stays a level of its own kind."""
    texts, here, levels = address.strip().strip("/").split("/"), codes_of(level), tree()
    if len(texts) != len(here) or not all(texts):
        message = _("A level keeps its kind, so its new address needs as many parts as %(address)s.")
        raise ValidationError(message % {"address": "/".join(here)})
    try:
        codes = [MODELS[node.type].read_code(text) for node, text in zip(level.lineage, texts, strict=True)]
    except NotationError as error:
        raise ValidationError(str(error)) from None
    if codes == here:
        raise ValidationError(_("The level is at %(address)s already.") % {"address": "/".join(here)})
    if len(codes[-1]) > (Level._meta.get_field("code").max_length or 0):
        raise ValidationError(_("The code is too long."))
    if level.parent and levels.fonds(codes[0]) is None:
        raise ValidationError(_("There is no level at “%(address)s”.") % {"address": codes[0]})
    if level.type == "series" and codes[0] != here[0]:
        raise ValidationError(_("A series stays in its fonds."))
    return codes


def plan_refiling(level: Node, codes: list[str], *, renumber: bool = False) -> Refiling:
    """Identifiers that are not fixed yet follow their parts. With `renumber`, so do the others of a known shape."""
    levels, book = tree(), codebook()
    places, merged = _future_places(level, codes, levels)
    plan = Refiling(level, codes, places, merged, PageMoves(levels.place(level.id), places[level.id]))
    plan.clashes += _unmergeable(plan, levels)
    cards = Card.objects.filter(level_id__in=places).order_by("position")
    plan.record_ids = list(cards.values_list("pk", flat=True))
    numbers: dict[tuple[str, str], dict[int, str]] = defaultdict(dict)
    other_scheme = levels.place(level.id).fonds.case_scheme_id != plan.destination.fonds.case_scheme_id
    classified = False
    for records in plan.batches():
        for record in records:
            here, there = levels.place_of(record), plan.place_of(record, levels)
            plan.kinds[record.kind] += 1
            plan.pending_edits += record.live and record.has_unpublished_changes
            is_fixed = record.first_published_at or record.identifier_supplied
            if record.identifier and (renumber or not is_fixed):
                new = identifier_at(record, here, there, book)
                plan.identifiers |= {record.pk: (record.identifier, new)} if new != record.identifier else {}
            if isinstance(record, Case):
                plan.pages.carry(record, here, there)
                classified |= record.classification_id is not None
                if record.number and there.book(record.volume) != record.book:
                    numbers[there.book(record.volume), record.case_type][record.number] = record.identifier or ""
    if other_scheme and classified:
        plan.clashes.append(_("That fonds uses another classification scheme."))
    plan.clashes += [*_taken_numbers(numbers), *plan.pages.work_out(), *taken_identifiers(plan.identifiers)]
    return plan


def _future_places(level: Node, codes: list[str], levels: Tree) -> tuple[dict[int, Place], dict[int, int]]:
    above: list[Node] = []
    for node, code in zip(level.lineage[:-1], codes, strict=False):
        found = above[-1].child(code) if above else levels.fonds(code)
        title = MODELS[node.type].name_of_code(code)
        above.append(found or missing_node(node.type, code, title))
    if above:
        fonds = levels.fonds_pages[above[0].id]
    else:
        fonds = copy.copy(levels.fonds_pages[level.id])
        fonds.code = codes[0]
    places, merged = {}, {}

    def hang(node: Node, code: str, path: list[Node]) -> None:
        there = path[-1].child(code) if path else levels.fonds(code)
        if there:
            merged[node.id] = there.id
        else:
            model = MODELS[node.type]
            follows_code = model.code_table and node.title == model.name_of_code(node.code)
            there = replace(
                node, code=code, title=model.name_of_code(code) if follows_code else node.title, children=[]
            )
        places[node.id] = Place([*path, there], fonds)
        for child in node.children:
            hang(child, child.code, [*path, there])

    hang(level, codes[-1], above)
    return places, merged


def _unmergeable(plan: Refiling, levels: Tree) -> Iterator[str]:
    """A level that joins another is removed, so it must have nothing of its own."""
    if plan.merged and plan.level.type in ("fonds", "series"):
        yield _("There is already a level with the code %(code)s here.") % {"code": plan.codes[-1]}
        return
    rows = Level.objects.filter(pk__in=plan.merged)
    own = {pk for pk, text in rows.values_list("pk", "description") if text}
    own.update(rows.filter(has_unpublished_changes=True, live=True).values_list("pk", flat=True))
    for model in (Grant, GroupPagePermission, WorkflowPage):
        own.update(model.objects.filter(page_id__in=plan.merged).values_list("page_id", flat=True))
    for pk, other in plan.merged.items():
        node = levels.nodes[pk]
        is_closed = node.opens_on or node.closes_on or node.private or not (node.live or node.awaits_first_record)
        is_named = node.title not in (MODELS[node.type].name_of_code(node.code), levels.nodes[other].title)
        if pk in own or is_closed or is_named:
            message = _(
                "%(level)s would join %(other)s, and lose its own name, description, dates, withdrawal or permissions."
            )
            yield message % {"level": in_words(node), "other": in_words(levels.nodes[other])}


def _taken_numbers(numbers: dict[tuple[str, str], dict[int, str]]) -> Iterator[str]:
    for (book, kind), moving in numbers.items():
        there = Case.objects.filter(book=book, case_type=kind).order_by("number")
        for number, other in there.values_list("number", "identifier"):
            if number in moving:
                message = _("%(book)s already has case %(number)s (%(other)s), which %(identifier)s would repeat.")
                yield message % {"book": book, "number": number, "other": other or "", "identifier": moving[number]}
