from django.db import models
from django.utils.translation import gettext_lazy as _


class Kind(models.TextChoices):
    """類型, in the order of its codes in the code table."""

    GAZETTE = "gazette", _("Gazette")
    PROCEEDINGS = "proceedings", _("Proceedings")
    TAPE = "tape", _("Videotape")
    FILE = "file", _("File")


class Secrecy(models.TextChoices):
    """機密等級."""

    ORDINARY = "ordinary", _("Unclassified")
    RESTRICTED = "restricted", _("Restricted")
    CONFIDENTIAL = "confidential", _("Confidential")
    SECRET = "secret", _("Secret")
    TOP_SECRET = "top_secret", _("Top secret")


class Restriction(models.TextChoices):
    """使用限制, from the most open to the strictest."""

    OPEN = "open", _("Open access")
    NO_PRINT = "no_print", _("View only")
    READERS = "readers", _("Approved readers only")
    CLOSED = "closed", _("Closed access")
