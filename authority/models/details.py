"""The repeating parts of an entry."""

import re
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from modelcluster.fields import ParentalKey
from wagtail.models import Orderable

from authority.keys import name_key
from authority.models.checks import is_before, respell, stored_date, stored_name
from authority.models.entry import Entry
from codetables.notation.dates import PartialDate
from codetables.notation.meetings import parse_fonds, parse_term

# The form of each register's identifiers, and the address that they follow.
_REGISTERS = {
    "wikidata": (r"Q[1-9]\d*", "https://www.wikidata.org/wiki/"),
    "viaf": (r"\d+", "https://viaf.org/viaf/"),
    "isni": (r"\d{15}[\dX]", "https://isni.org/isni/"),
}


class VariantKind(models.TextChoices):
    CHARACTER = "character", _("Variant character")
    ALIAS = "alias", _("Alias")
    COURTESY = "courtesy", _("Courtesy name")
    FORMER = "former", _("Former name")
    INDIGENOUS = "indigenous", _("Indigenous name")
    MISPRINT = "misprint", _("Misprint")


class Variant(Orderable):
    """異名."""

    entry = ParentalKey(Entry, on_delete=models.CASCADE, related_name="variants")
    name = models.CharField(_("name"), max_length=255)
    key = models.CharField(max_length=255, editable=False, db_index=True)
    kind = models.CharField(_("kind"), max_length=12, choices=VariantKind.choices, default=VariantKind.ALIAS)

    def __str__(self) -> str:
        return self.name

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.key = name_key(self.name)
        super().save(*args, **kwargs)

    def clean(self) -> None:
        respell(self, name=stored_name)


class TermServed(Orderable):
    """任期. It names the fonds and term by code, because the authority file knows nothing of pages."""

    entry = ParentalKey(Entry, on_delete=models.CASCADE, related_name="terms")
    fonds_code = models.CharField(_("fonds code"), max_length=20)
    term_code = models.CharField(_("term"), max_length=20, blank=True)
    party = models.CharField(_("party"), max_length=255, blank=True)
    constituency = models.CharField(_("constituency"), max_length=255, blank=True)

    class Meta(Orderable.Meta):
        indexes = [models.Index(fields=["fonds_code", "term_code"])]

    def __str__(self) -> str:
        return f"{self.fonds_code}-{self.term_code}"

    def clean(self) -> None:
        respell(self, fonds_code=lambda text: parse_fonds(text)[0], term_code=parse_term)


class Post(Orderable):
    """職務."""

    entry = ParentalKey(Entry, on_delete=models.CASCADE, related_name="posts")
    title = models.CharField(_("post"), max_length=255)
    agency = models.CharField(_("agency"), max_length=255, blank=True)
    start = models.CharField(_("start date"), max_length=40, blank=True)
    end = models.CharField(_("end date"), max_length=40, blank=True)

    def __str__(self) -> str:
        return f"{self.agency} {self.title}".strip()

    @property
    def period(self) -> str:
        ends = [PartialDate.from_stored(text).iso if text else "" for text in (self.start, self.end)]
        return " – ".join(ends).strip() if any(ends) else ""

    def clean(self) -> None:
        respell(self, start=stored_date, end=stored_date)
        if is_before(self.end, self.start):
            raise ValidationError({"end": gettext("The end date is before the start date.")})


class ExternalIdentifier(Orderable):
    entry = ParentalKey(Entry, on_delete=models.CASCADE, related_name="external_identifiers")
    source = models.CharField(_("register"), max_length=100, default="Wikidata")
    value = models.CharField(_("identifier"), max_length=255)

    def __str__(self) -> str:
        return f"{self.source} {self.value}"

    @property
    def url(self) -> str:
        """Empty unless the register is a known one or the identifier is itself a web address."""
        pattern, address = _REGISTERS.get(self.source.casefold(), (r"https?://\S+", ""))
        return address + self.value if re.fullmatch(pattern, self.value) else ""

    def clean(self) -> None:
        if self.value and self.source.casefold() in _REGISTERS:
            self.value = "".join(self.value.rstrip("/").rsplit("/", 1)[-1].upper().split())
            if not self.url:
                message = gettext("This is not an identifier of %(register)s.") % {"register": self.source}
                raise ValidationError({"value": message})
