from typing import NamedTuple

from django.db import models
from django.utils.translation import gettext_lazy as _

from codetables.notation.errors import with_suggestion


class DoubtKind(models.TextChoices):
    DATE = "date", _("Unlikely date")
    LENGTH = "length", _("Unlikely running time")
    PAGES = "pages", _("Pages inside another case")
    REPEAT = "repeat", _("The same summary twice in a row")
    TEXT = "text", _("Lost or repeated text")
    NAME = "name", _("Not one name")
    IDENTIFIER = "identifier", _("Damaged identifier")
    PERSONAL = "personal", _("Likely personal data")


class Doubt(NamedTuple):
    """`key` is the field's. `suggestion` is the likely value, as it would be typed. `str()` gives the whole warning."""

    key: str
    message: str
    suggestion: str = ""
    kind: str = ""
    # What one click would add to 遮蔽文字.
    mask: str = ""

    def __str__(self) -> str:
        return with_suggestion(self.message, self.suggestion)
