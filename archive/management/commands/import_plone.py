import json
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.utils.translation import gettext as _

from archive.access.consent import watching
from archive.ingest.plone.mapping import read_mapping
from archive.ingest.plone.migrating import migrate
from archive.ingest.plone.reading import open_export
from archive.ingest.plone.report import Report
from archive.ingest.plone.survey import starting_mapping, survey, survey_as_json
from archive.ingest.report import printable
from archive.spreadsheets.problems import ERROR
from archive.spreadsheets.sheet import UnreadableFile


class Command(BaseCommand):
    help = "Moves a Plone export in. With --dry-run and no mapping, prints what it holds and a mapping to start from."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("path", type=Path, metavar="PATH", help="the folder of the export")
        parser.add_argument("--mapping", type=Path, metavar="FILE", help="a TOML file; see docs/plone.md")
        parser.add_argument("--dry-run", action="store_true", help="report what would happen, and change nothing")
        parser.add_argument("--json", action="store_true", help="print the report as JSON")

    def handle(self, *args: Any, path: Path, mapping: Path | None, dry_run: bool, **flags: Any) -> None:
        if not (mapping or dry_run):
            raise CommandError(_("A mapping is needed. Run with --dry-run and no mapping to get one to start from."))
        try:
            if mapping:
                with watching() as opened:
                    report = migrate(Path(path), read_mapping(Path(mapping)), dry_run=dry_run)
                result = report.as_json() | {"opened": [opening.as_json() for opening in opened]}
                text = "\n".join([*(printable(str(opening)) for opening in opened), _in_words(report, dry_run)])
            else:
                result, text = _surveyed(Path(path))
        except UnreadableFile as error:
            raise CommandError(printable(str(error))) from None
        self.stdout.write(json.dumps(result, ensure_ascii=False) if flags["json"] else text)


def _surveyed(path: Path) -> tuple[dict[str, Any], str]:
    report = Report(str(path))
    with open_export(path, report) as site:
        types = survey(site)
        mapping = starting_mapping(site, types)
    return report.as_json() | {"types": survey_as_json(types), "mapping": mapping}, mapping


def _in_words(report: Report, dry_run: bool) -> str:
    lines = [
        f"{_('Not placed') if level == ERROR else _('Warning')}: {' › '.join(filter(None, (path, field)))}: {message}"
        for level, path, field, message in report.notes
    ]
    counts = report.as_json()
    lines += [_("New code: %(code)s") % {"code": code} for code in counts["added_codes"]]
    title = _("Import %(import)s") % counts if report.import_id else _("Nothing was changed")
    totals = _(
        "Records: %(created)s created, %(updated)s updated, %(unchanged)s unchanged. "
        "Levels: %(levels)s. Information pages: %(pages)s. Files: %(attachments)s. Not placed: %(rejected)s."
    )
    lines += [totals % counts, _("Dry run, nothing was changed") if dry_run else title]
    return "\n".join(map(printable, lines))
