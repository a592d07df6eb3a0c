"""Makes the levels that records need, and publishes them with their first record."""

from collections.abc import Iterable
from typing import Any

from django.utils import timezone
from wagtail.models import Page, Site

from archive.catalogue.change_log import log_in_bulk
from archive.catalogue.tree import Tree, note_level_change
from archive.models import Fonds, IdentifierScheme, Level, Series, Session, Sitting, Term
from codetables.locks import write_lock
from codetables.models import Classification, Scheme
from codetables.shipped import PROVINCIAL_CASE_SCHEME, PROVINCIAL_FILE_SCHEME, first_time

PROVINCIAL_FONDS = {"001": "臺灣省參議會", "002": "臺灣省臨時省議會", "003": "臺灣省議會"}


def home_page() -> Page:
    return Site.objects.select_related("root_page").get(is_default_site=True).root_page


def add_draft_level(parent: Page, level: Any) -> Any:
    level.live, level.awaits_first_record = False, True
    level.latest_revision_created_at = timezone.now()
    with write_lock():
        parent.refresh_from_db(fields=["numchild"])
        parent.add_child(instance=level)
    level._made_here = False
    return level


def ensure_level(parent: Page, model: type[Level], code: str, **fields: Any) -> tuple[Any, bool]:
    """The child level with that code, and whether it had to be made."""
    with write_lock():
        code = model.read_code(code)
        found = model.objects.filter(path__range=(parent.path, parent.path + "~"), depth=parent.depth + 1, code=code)
        if level := found.first():
            return level, False
        return add_draft_level(parent, model(code=code, **fields)), True


def ensure_meeting(fonds: Page, term: str, session: str = "", sitting: str = "") -> Any:
    """The deepest of the given levels, making those that are missing."""
    level = fonds
    for model, code in ((Term, term), (Session, session), (Sitting, sitting)):
        if not code:
            break
        level = ensure_level(level, model, code)[0]
    return level


def ensure_series(fonds: Page, top_class: Classification | None) -> tuple[Series, bool]:
    if top_class is None:
        return ensure_level(fonds, Series, Series.UNCLASSIFIED, title="未分類檔案")
    siblings = Series.objects.child_of(fonds)
    if series := siblings.filter(classification=top_class).first():
        return series, False
    code = Series.read_code(top_class.code) if top_class.code else ""
    if not code or siblings.filter(code=code).exists():
        code = f"c{top_class.pk}"
    return ensure_level(fonds, Series, code, title=top_class.name or top_class.code, classification=top_class)


def publish_awaiting_levels(level_ids: Iterable[int], levels: Tree) -> None:
    waiting = {node.id for pk in level_ids for node in levels.nodes[pk].lineage if node.awaits_first_record}
    if not waiting:
        return
    now, rows = timezone.now(), Level.objects.filter(pk__in=waiting)
    edited = [level.pk for level in rows.exclude(latest_revision=None) if _says_more_than_its_place(level)]
    rows.update(awaits_first_record=False, published_by_records=True)
    pages = Page.objects.filter(pk__in=waiting)
    pages.update(live=True, has_unpublished_changes=False, first_published_at=now, last_published_at=now)
    # Whoever approved the record has not read what was typed here, so it stays behind as a pending edit.
    Level.objects.filter(pk__in=edited).update(description="", has_unpublished_changes=True)
    Fonds.objects.filter(pk__in=edited).update(contact="", terms_of_use="")
    log_in_bulk(pages, "wagtail.publish")
    note_level_change(waiting)


def _says_more_than_its_place(level: Level) -> bool:
    draft = level.latest_revision.as_object()
    typed = level.description or (isinstance(draft, Fonds) and (draft.contact or draft.terms_of_use))
    return bool(typed) or (draft.opens_on, draft.closes_on) != (level.opens_on, level.closes_on)


def publish_for_itself(level_id: int) -> None:
    """It stays public even while it holds no public record."""
    Level.objects.filter(pk=level_id).update(published_by_records=False)
    note_level_change([level_id])


def return_to_awaiting(level_ids: list[int]) -> None:
    Level.objects.filter(pk__in=level_ids).update(
        awaits_first_record=True, live=False, first_published_at=None, last_published_at=None
    )
    note_level_change(level_ids)


def keep_hidden(level_id: int) -> None:
    """No record brings the level out."""
    Level.objects.filter(pk=level_id).update(awaits_first_record=False, live=False, has_unpublished_changes=True)


def install_provincial_fonds() -> None:
    for code, title in PROVINCIAL_FONDS.items():
        if first_time(f"fonds:{code}"):
            ensure_level(
                home_page(),
                Fonds,
                code,
                title=title,
                council="001",
                institution_code="001",
                holder="臺灣省諮議會",
                default_repository="臺灣省諮議會",
                default_shelf="圖書資料館三樓",
                identifier_scheme=IdentifierScheme.PROVINCIAL,
                case_scheme=Scheme.objects.filter(name=PROVINCIAL_CASE_SCHEME).first(),
                file_scheme=Scheme.objects.filter(name=PROVINCIAL_FILE_SCHEME).first(),
            )
