from django.db import models
from django.utils.translation import gettext_lazy as _


class Reason(models.TextChoices):
    """Why two entries are suggested. None states a number, since some of the records may be hidden."""

    SAME = "same", _("The same name")
    ROMANISED = "romanised", _("The same name with and without its romanised part")
    SAME_ROMANISED = "same_romanised", _("The same romanised name")
    MISSING = "missing", _("One character is a private-use character or a placeholder")
    LOOKS_AND_SOUNDS = "looks_and_sounds", _("One character differs, and it looks and sounds alike")
    LOOKS = "looks", _("One character differs, and it looks alike")
    SOUNDS = "sounds", _("One character differs, and it sounds the same")
    NEAR = "near", _("One character differs, and it looks or sounds a little alike")
    DIFFERS = "differs", _("One character differs")
    SWAPPED = "swapped", _("Two characters are swapped")
    DROPPED = "dropped", _("One character is dropped")
    SHORTENED = "shortened", _("One is a shorter form of the other")

    PARENT = "parent", _("One also names the parent body")
    BRACKET = "bracket", _("They differ only in a bracket")
    RARE = "rare", _("a rare spelling beside a frequent one in the same term")
    SAME_TERM = "same_term", _("both appear in the same term")
    OTHER_COUNCIL = "other_council", _("in different councils")
    SAME_BIRTH = "same_birth", _("born in the same year")
    ODD_CHARACTER = "odd_character", _("one character is unusual in names")


def in_words(reasons: list[str]) -> str:
    return str(_("; ")).join(str(Reason(reason).label) for reason in reasons)
