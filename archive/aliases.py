"""Keeps the import paths of earlier releases working. New code uses the paths on the right."""

import sys
from collections import defaultdict
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType

# A released module, or `module:name` for one name that left it → the module that holds it now.
MOVED = {
    "archive.browse.links": "archive.catalogue.addresses",
    "archive.browse.visit": "archive.access.visit",
    "archive.bulk": "archive.catalogue.publishing",
    "archive.bulk:create_records": "archive.catalogue.creating",
    "archive.bulk:delete_records": "archive.catalogue.deleting",
    "archive.bulk:insert_parts": "archive.catalogue.storing",
    "archive.bulk:new_records": "archive.catalogue.creating",
    "archive.bulk:tag_ids": "archive.catalogue.versions",
    "archive.cards": "archive.catalogue.cards",
    "archive.editing.admin_urls": "archive.editing.overrides.urls",
    "archive.editing.groups": "archive.editing.overrides.group_forms",
    "archive.editing.listing.explorer": "archive.editing.overrides.explorer",
    "archive.editing.listing.hooks:serve_only_the_sidebar": "archive.editing.overrides.hooks",
    "archive.editing.listing.indexes": "archive.editing.overrides.database_indexes",
    "archive.editing.listing.sidebar": "archive.editing.overrides.sidebar",
    "archive.editing.look": "archive.editing.overrides.menus",
    "archive.editing.permissions": "archive.access.permissions",
    "archive.editing.review.batches": "archive.catalogue.workflows",
    "archive.editing.review.batches:unedited_drafts": "archive.retired",
    "archive.editing.review.history": "archive.editing.overrides.history",
    "archive.editing.review.hooks:choose_among_own_pages": "archive.editing.overrides.hooks",
    "archive.editing.review.hooks:count_no_pages": "archive.editing.overrides.hooks",
    "archive.editing.review.middleware": "archive.editing.overrides.middleware",
    "archive.editing.review.moving": "archive.catalogue.moving",
    "archive.editing.review.replacements": "archive.editing.overrides.replaced_views",
    "archive.editing.review.states": "archive.editing.listing.states",
    "archive.editing.review.states:copy_to_card": "archive.catalogue.workflow_states",
    "archive.editing.review.wiring:migrated": "archive.editing.overrides.database_indexes",
    "archive.editing.review.wiring:record_published": "archive.catalogue.signal_handlers",
    "archive.editing.review.wiring:workflow_changed": "archive.catalogue.signal_handlers",
    "archive.editing.wiring": "archive.editing.overrides.user_names",
    "archive.exchange.dc_parsing": "archive.ingest.readers.dublin_core_xml",
    "archive.exchange.dc_reader": "archive.ingest.readers.dublin_core",
    "archive.exchange.sheets.admin.base": "archive.editing.admin_page",
    "archive.exchange.sheets.admin.codes": "archive.ingest.admin.code_sheets",
    "archive.exchange.sheets.codes": "archive.ingest.codes",
    "archive.exchange.sheets.codes.classes": "archive.ingest.codes.classes",
    "archive.exchange.sheets.codes.loading": "archive.ingest.codes.loading",
    "archive.exchange.sheets.codes.outcome": "archive.ingest.codes.outcome",
    "archive.exchange.sheets.codes.saving": "archive.exchange.sheets.code_tables",
    "archive.exchange.sheets.codes.tables": "archive.ingest.codes.tables",
    "archive.exchange.sheets.escapes": "archive.spreadsheets.escapes",
    "archive.exchange.sheets.grid": "archive.spreadsheets.writers.grid",
    "archive.exchange.sheets.ods": "archive.spreadsheets.writers.ods",
    "archive.exchange.sheets.spool": "archive.spreadsheets.writers.spool",
    "archive.exchange.sheets.writing": "archive.spreadsheets.writers.output",
    "archive.exchange.sheets.xlsx": "archive.spreadsheets.writers.xlsx",
    "archive.history": "archive.catalogue.change_log",
    "archive.holdings": "archive.access.public_counts",
    "archive.identifiers": "archive.catalogue.identifiers",
    "archive.ingest.journal:state_of": "archive.retired",
    "archive.ingest.readers.cells": "archive.spreadsheets.readers.cells",
    "archive.ingest.readers.delimited": "archive.spreadsheets.readers.delimited",
    "archive.ingest.readers.encodings": "archive.spreadsheets.readers.encodings",
    "archive.ingest.readers.formats": "archive.spreadsheets.readers.formats",
    "archive.ingest.readers.limits": "archive.spreadsheets.readers.limits",
    "archive.ingest.readers.merges": "archive.spreadsheets.readers.merges",
    "archive.ingest.readers.ods": "archive.spreadsheets.readers.ods",
    "archive.ingest.readers.package": "archive.spreadsheets.readers.package",
    "archive.ingest.readers.xls": "archive.spreadsheets.readers.xls",
    "archive.ingest.readers.xlsx": "archive.spreadsheets.readers.xlsx",
    "archive.ingest.reading": "archive.spreadsheets.sheet",
    "archive.ingest.report:ERROR": "archive.spreadsheets.problems",
    "archive.ingest.report:WARNING": "archive.spreadsheets.problems",
    "archive.ingest.revising": "archive.catalogue.revising",
    "archive.ingest.rights": "archive.access.rights",
    "archive.ingest.writing:move": "archive.retired",
    "archive.levels": "archive.catalogue.levels",
    "archive.loading": "archive.catalogue.loading",
    "archive.log_actions": "archive.editing.log_actions",
    "archive.lookups": "archive.catalogue.raw_queries",
    "archive.media.gate": "archive.access.gate",
    "archive.media.holdings:page_ranges": "archive.catalogue.spans",
    "archive.media.rules": "archive.access.page_rules",
    "archive.media.spans": "archive.catalogue.spans",
    "archive.names.public": "archive.access.public_names",
    "archive.names.uses": "archive.catalogue.name_uses",
    "archive.naming": "archive.catalogue.name_links",
    "archive.receivers": "archive.catalogue.signal_handlers",
    "archive.relations": "archive.access.relations",
    "archive.routing": "archive.browse.routing",
    "archive.search.admin_search": "archive.editing.overrides.page_search",
    "archive.search.turns": "archive.search.concurrency",
    "archive.setup_steps": "archive.catalogue.installation",
    "archive.signals": "archive.catalogue.signals",
    "archive.sql": "archive.catalogue.bulk_sql",
    "archive.tree": "archive.catalogue.tree",
}


def _names_by_module() -> dict[str, dict[str, str]]:
    found: dict[str, dict[str, str]] = defaultdict(dict)
    for old, new in MOVED.items():
        module, _colon, name = old.partition(":")
        if name:
            found[MOVED.get(module, module)][name] = new
    return dict(found)


_LEFT = _names_by_module()


class _AliasLoader(Loader):
    """The old path gives the very same module, so its state and any patch are shared."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


class _ForwardingLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        def forward(name: str) -> object:
            if name not in _LEFT[self.name]:
                raise AttributeError(f"module {self.name!r} has no attribute {name!r}")
            return getattr(import_module(_LEFT[self.name][name]), name)

        vars(module)["__getattr__"] = forward
        super().exec_module(module)


class _Finder(MetaPathFinder):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name in MOVED:
            return ModuleSpec(name, _AliasLoader())
        spec = PathFinder.find_spec(name, path) if name in _LEFT else None
        if spec and spec.origin:
            spec.loader = _ForwardingLoader(name, spec.origin)
        return spec


def install() -> None:
    sys.meta_path.insert(0, _Finder())
