"""Registers the jobs that import and export spreadsheets."""

from importlib import import_module

import_module("archive.ingest.admin.steps")
import_module("archive.exchange.sheets.admin.jobs")
