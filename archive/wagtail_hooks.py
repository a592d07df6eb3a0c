"""Each part of the catalogue keeps its admin hooks beside its code."""

from importlib import import_module

import_module("archive.editing.log_actions")
for part in (
    "drafting",
    "editing",
    "editing.listing",
    "editing.reports",
    "editing.review",
    "exchange",
    "exchange.sheets",
    "ingest",
    "media",
    "names",
    "readers",
    "reading",
    "search",
    "speech",
):
    import_module(f"archive.{part}.hooks")
