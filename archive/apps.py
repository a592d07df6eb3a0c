from importlib import import_module

from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _

# Each of these registers signal receivers, job handlers or system checks when imported.
_WIRING = (
    "archive.catalogue.signal_handlers",
    "archive.access.opening",
    "archive.access.refiling",
    "archive.editing.overrides.user_names",
    "archive.editing.overrides.database_indexes",
    "archive.editing.reports.wiring",
    "archive.editing.review.wiring",
    "archive.editing.signin.wiring",
    "archive.exchange.wiring",
    "archive.ingest.wiring",
    "archive.media.wiring",
    "archive.access.mask_upkeep",  # After media, whose spans it reads.
    "archive.names.wiring",
    "archive.reading.pages",
    "archive.readers.mail",
    "archive.search.wiring",
    "archive.speech.upkeep",  # After the masks and the spans, which it reads.
    "archive.speech.transcribing",
)


class ArchiveConfig(AppConfig):
    name = "archive"
    verbose_name = _("Catalogue")

    def ready(self) -> None:
        for module in _WIRING:
            import_module(module)
