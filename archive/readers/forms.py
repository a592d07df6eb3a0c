"""The public forms. Each field is bounded."""

import re
from typing import TYPE_CHECKING

from django import forms
from django.contrib.auth import password_validation
from django.contrib.auth.models import User
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from archive import access
from archive.catalogue.identifiers import find_card
from archive.catalogue.tree import Tree
from archive.models import AccessRequest, Card, Feedback

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

MOST_RECORDS, MOST_WAITING, LONGEST_TEXT = 20, 10, 2000


def text_field(
    label: "StrOrPromise", help_text: "StrOrPromise" = "", *, rows: int = 4, required: bool = True
) -> forms.CharField:
    box = forms.Textarea({"rows": rows})
    return forms.CharField(label=label, help_text=help_text, max_length=LONGEST_TEXT, required=required, widget=box)


class RequestForm(forms.Form):
    """`cards` has the records that are asked for, once it is valid."""

    reason = text_field(_("Reason for asking"))
    others = text_field(
        _("Further records (optional)"), _("Identifiers of the same fonds, one on each line."), rows=2, required=False
    )

    def __init__(self, data: QueryDict | None, card: Card, levels: Tree, reader: User | None) -> None:
        super().__init__(data)
        self.cards, self._levels, self._reader = {card.pk: card}, levels, reader
        self._fonds_id = card.fonds_id

    def clean_others(self) -> None:
        identifiers = list(filter(None, map(str.strip, re.split("[\n，、；,;]", self.cleaned_data["others"]))))
        if len(identifiers) >= MOST_RECORDS:
            raise forms.ValidationError(_("Ask for at most %(most)s records at a time.") % {"most": MOST_RECORDS})
        for identifier in identifiers:
            card = find_card(identifier)
            if card is None or card.fonds_id != self._fonds_id or not access.is_public(card, self._levels):
                self.add_error("others", _("This fonds has no record %(identifier)s.") % {"identifier": identifier})
            else:
                self.cards[card.pk] = card

    def clean(self) -> None:
        if self._reader is None:
            return
        waiting = AccessRequest.objects.filter(reader=self._reader, state=AccessRequest.State.WAITING)
        if self.cards.keys() <= set(waiting.values_list("records", flat=True)):
            raise forms.ValidationError(_("You have already asked for this, and it is waiting for review."))
        if waiting.count() >= MOST_WAITING:
            raise forms.ValidationError(_("Too many of your requests are waiting. Ask again once they are answered."))


class FirstRequestForm(RequestForm):
    """With what a new account needs."""

    name = forms.CharField(label=_("Your name"), max_length=100, widget=forms.TextInput({"autocomplete": "name"}))
    email = forms.EmailField(label=_("Email"), max_length=254, widget=forms.EmailInput({"autocomplete": "email"}))
    password1 = forms.CharField(
        label=_("Password"),
        help_text=_("At least 10 characters, and not only digits."),
        max_length=200,
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )
    password2 = forms.CharField(
        label=_("Password confirmation"),
        max_length=200,
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )

    def clean_password1(self) -> str:
        values = self.cleaned_data
        person = User(first_name=values.get("name", ""), email=values.get("email", ""))
        password_validation.validate_password(values["password1"], person)
        return values["password1"]

    def clean_password2(self) -> None:
        if self.cleaned_data["password2"] != self.cleaned_data.get("password1", self.cleaned_data["password2"]):
            raise forms.ValidationError(_("The two passwords differ."))


class FeedbackForm(forms.Form):
    subject = forms.ChoiceField(label=_("What is it about?"), choices=Feedback.Subject.choices)
    message = text_field(_("What should we know?"), rows=6)
    contact = forms.CharField(
        label=_("Your email or phone (optional)"),
        help_text=_("Only for answering you. It is erased when the report is closed."),
        max_length=254,
        required=False,
    )
