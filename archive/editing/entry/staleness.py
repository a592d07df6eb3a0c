"""A form that was opened before someone else's change is not saved over it."""

from collections.abc import Callable

from django import forms
from django.http import QueryDict
from django.utils import timezone
from django.utils.translation import gettext as _
from wagtail.models import Page

from archive.editing.entry.inputs import ChecklistInput, ChoiceInput, TextInput
from archive.editing.listing.choices import display_name
from archive.fields.changes import changes_between
from archive.models import Record


def loaded_version(page: Page, posted: QueryDict) -> Page | None:
    """None if that revision is gone."""
    wanted = posted.get("overwrite_revision_id") or posted.get("loaded_revision_id") or ""
    revision = page.revisions.filter(pk=wanted).first() if wanted.isdecimal() and len(wanted) < 10 else None
    return revision.as_object() if revision else None


def who_changed_what(latest: Page, loaded: Page | None) -> str:
    revision = latest.latest_revision
    who = display_name(revision.user) if revision.user else _("An import or a command")
    values = {"who": who, "when": f"{timezone.localtime(revision.created_at):%Y-%m-%d %H:%M}"}
    changes = changes_between(loaded, latest) if isinstance(latest, Record) and loaded else []
    message = _("Not saved: %(who)s changed this at %(when)s, after you opened it.") % values
    return " ".join(
        [message, *["；".join(changes)] * bool(changes), _("What you typed is still here. Check it, and save again.")]
    )


def merged(posted: QueryDict, loaded: Page, latest: Page, make_form: Callable[..., forms.Form]) -> QueryDict:
    """What was typed, with the colleague's values in the fields that were left as they had been loaded."""
    typed, data, current = make_form(posted, instance=loaded).changed_data, posted.copy(), make_form(instance=latest)
    for name, field in current.fields.items():
        if name not in typed and isinstance(field, TextInput | ChoiceInput | ChecklistInput):
            value = current[name].value()
            data.setlist(name, value if isinstance(value, list) else ["" if value is None else str(value)])
    return data
