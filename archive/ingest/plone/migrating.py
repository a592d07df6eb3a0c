"""Moves a Plone export into the catalogue."""

from dataclasses import asdict
from pathlib import Path

from django.utils.translation import gettext as _

from archive.ingest.plone.addresses import note_addresses
from archive.ingest.plone.folders import Folders
from archive.ingest.plone.journal import Journal
from archive.ingest.plone.mapping import Mapping
from archive.ingest.plone.pages import migrate_pages
from archive.ingest.plone.placing import Layout
from archive.ingest.plone.reading import open_export
from archive.ingest.plone.records import Records
from archive.ingest.plone.report import Report
from archive.ingest.writing import RowConflict
from archive.models import ImportFile
from archive.spreadsheets.problems import Problem
from archive.spreadsheets.sheet import UnreadableFile

_STORED_PROBLEMS = 5_000


def migrate(path: Path, mapping: Mapping, *, dry_run: bool = False) -> Report:
    """Raises UnreadableFile, and then the catalogue is as it was."""
    report = Report(str(path))
    with open_export(path, report) as site:
        present = {"", *site.by_path}
        for folder in [*mapping.fonds, *mapping.folders]:
            if folder not in present and not any(item.startswith(f"{folder}/") for item in present):
                raise UnreadableFile(
                    _("The mapping names the folder “%(path)s”, which is not in the export.") % {"path": folder}
                )
        layout = Layout(site, mapping, report)
        if dry_run:
            Folders(layout)
            Records(layout, None).migrate()
            migrate_pages(layout, None)
        else:
            _write(layout, Journal(path.resolve().name, add_codes=mapping.add_codes))
    return report


def _write(layout: Layout, journal: Journal) -> None:
    try:
        with journal.all_or_nothing():
            Folders(layout).write(journal)
            Records(layout, journal).migrate()
            migrate_pages(layout, journal)
            note_addresses(layout.site)
            if journal.opened:
                _close(journal.opened, layout.report)
    except RowConflict as error:
        raise UnreadableFile(str(error)) from None
    except OSError as error:
        raise UnreadableFile(f"{error.filename}: {error.strerror}") from None


def _close(file: ImportFile, report: Report) -> None:
    report.import_id, file.state, file.rejected = file.run_id, ImportFile.State.DONE, len(report.unplaced)
    file.created, file.updated, file.unchanged = (report.counts[name] for name in ("created", "updated", "unchanged"))
    notes = list(report.notes)[:_STORED_PROBLEMS]
    file.problems = [asdict(Problem(file.name, n.path, None, n.field, n.level, n.message)) for n in notes]
    file.additions["listed"] = report.new_codes
    file.save()
