"""Edits that are made to many records at once. Each record gets a revision, as if it were edited in the form."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as now
from django.utils.translation import gettext_lazy as _
from wagtail.log_actions import log
from wagtail.models import Page

from archive import levels
from archive.editing.permissions import granted_paths
from archive.editing.review import moving
from archive.editing.review.actions import Action, refuse_if_locked, submit
from archive.editing.review.forms import ACCESS_FIELDS, ChangeForm, MoveForm
from archive.models import Fonds, Kind
from archive.tree import tree
from codetables.book import codebook

LOG_ACTION = "yishi.bulk_change"


def _stored(record: Any) -> Any:
    return Page.objects.get(pk=record.pk).specific


class Edit(Action):
    permission = "change"

    def publishes(self, page: Any) -> bool:
        return bool(self.options.get("publish")) and page.permissions_for_user(self.user).can_publish()

    def submit_if_asked(self, record: Any, *, had_other_edits: bool) -> None:
        # Somebody's unfinished edit is theirs to submit.
        if self.options.get("submit") and not had_other_edits and (stored := _stored(record)).has_unpublished_changes:
            submit(stored, self.user)


class Change(Edit):
    name, label, form_class = "change", _("Change restriction, class or subjects"), ChangeForm
    explanation = _("Fields that you leave empty stay as they are. The change is kept in each record's history.")
    done_message = _("Changed: %(count)s.")

    def do(self, record: Any) -> bool:
        refuse_if_locked(record, self.user)
        had_draft, at_once = record.has_unpublished_changes, record.live and self.publishes(record)
        record.ensure_revision()
        draft = _stored(record).get_latest_revision_as_object()
        changed = self._apply(draft)
        if at_once and self._apply(live := _stored(record)):
            author = record.latest_revision.user
            self._publish(live)
            if had_draft:  # The pending edit gets the same change, and stays pending under its author's name.
                draft.live_revision_id, draft.last_published_at = live.live_revision_id, live.last_published_at
                self._save(draft, author)
            changed = True
        elif changed:
            self._save(draft, self.user)
        if changed:
            self._follow_class(_stored(record), at_once=at_once)
            self.submit_if_asked(record, had_other_edits=had_draft)
        return changed

    def _apply(self, version: Any) -> bool:
        values = {name: self.options[name] for name in ACCESS_FIELDS if self.options.get(name)}
        values.pop("tiff_restriction" if version.kind == Kind.TAPE else "video_restriction", None)
        if (class_id := self.options.get("classification")) and version.kind != Kind.TAPE:
            fonds = tree().place_of(version).fonds
            scheme_id = fonds.file_scheme_id if version.kind == Kind.FILE else fonds.case_scheme_id
            if [item.scheme_id for item in codebook().class_path(class_id)[:1]] != [scheme_id]:
                raise ValidationError(now("The class is not in the scheme that this record uses."))
            values["classification_id"] = class_id
        changed = any(getattr(version, name) != value for name, value in values.items())
        for name, value in values.items():
            setattr(version, name, value)
        parts = version.parts
        tags = dict.fromkeys([*parts.tags, *self.options.get("add_tags", [])])
        kept = tuple(tag for tag in tags if tag not in self.options.get("remove_tags", []))
        if kept != parts.tags:
            version.set_parts(parts._replace(tags=kept))
        return changed or kept != parts.tags

    def _save(self, version: Any, author: Any) -> Any:
        if not version.live:
            had_identifier = version.identifier
            version.save(clean=False)
            if had_identifier and not version.identifier:
                raise ValidationError(now("Its identifier would be that of another record."))
        revision = version.save_revision(author, clean=False)
        log(version, LOG_ACTION, user=self.user, revision=revision, content_changed=True)
        return revision

    def _publish(self, version: Any) -> None:
        # Wagtail's own action would also cancel the review of a pending edit.
        revision = self._save(version, self.user)
        version.live_revision, version.last_published_at = revision, timezone.now()
        version.has_unpublished_changes = False
        version.save(clean=False)
        log(version, "wagtail.publish", user=self.user, revision=revision)

    def _follow_class(self, record: Any, *, at_once: bool) -> None:
        """A file item hangs under the series of its top class."""
        if record.kind == Kind.FILE and (class_id := self.options.get("classification")):
            fonds = Fonds.objects.get(pk=tree().place_of(record).fonds.pk)
            series = levels.ensure_series(fonds, codebook().class_path(class_id)[0])[0]
            moving.relocate(record, series.pk, self.user, at_once=at_once)


class Move(Edit):
    name, label, form_class = "move", _("Move to another meeting"), MoveForm
    explanation = _(
        "A draft moves at once, and its identifier follows. "
        "A published record keeps its identifier, and moves when a reviewer approves."
    )
    done_message = _("Moved, or waiting to move: %(count)s.")

    def concerns(self) -> Q:
        return ~Q(kind=Kind.FILE)

    def do(self, record: Any) -> bool:
        refuse_if_locked(record, self.user)
        had_draft, fonds = record.has_unpublished_changes, Fonds.objects.filter(code=self.options["fonds"]).first()
        if fonds is None or not fonds.path.startswith(granted_paths(self.user, "add")):
            raise ValidationError(now("You may not add records to that fonds."))
        level = levels.ensure_meeting(fonds, *(self.options[part] for part in ("term", "session", "sitting")))
        changed = moving.relocate(record, level.pk, self.user, at_once=self.publishes(record) and self.publishes(fonds))
        if changed:
            self.submit_if_asked(record, had_other_edits=had_draft)
        return changed
