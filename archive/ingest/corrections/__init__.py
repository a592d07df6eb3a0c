"""Replaces text in a field, or sets a field, in many records. Each run is reviewed and undone as an Import."""

from archive.ingest.corrections.changes import Correction, Replacement, Setting
from archive.ingest.corrections.running import Corrector

__all__ = ["Correction", "Corrector", "Replacement", "Setting"]
