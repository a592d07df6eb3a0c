from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.utils.translation import gettext as _

from archive.catalogue.tree import tree
from archive.exchange.exporting import FORMATS, REPORT_NAME, Export, write_folder
from codetables.notation.errors import NotationError
from codetables.notation.meetings import parse_fonds


class Command(BaseCommand):
    help = "Writes the public catalogue as XML files: one per record, per fonds (ead) or per authority entry (eac)."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("folder", type=Path, metavar="FOLDER")
        parser.add_argument("--format", required=True, choices=FORMATS)
        parser.add_argument("--fonds", metavar="CODE", help="only this fonds")
        parser.add_argument("--per-term", action="store_true", help="with ead: a finding aid per term or series")

    def handle(self, *args: Any, folder: Path, **options: Any) -> None:
        export = Export(options["format"], per_term=options["per_term"], on_incomplete=self.stdout.write)
        if export.per_term and export.format != "ead":
            raise CommandError(_("--per-term goes only with --format ead."))
        if code := options["fonds"]:
            if export.format == "eac":
                raise CommandError(_("The name authority is shared by all fonds, so eac takes no --fonds."))
            try:
                export.level = tree().fonds(parse_fonds(code)[0])
            except NotationError as error:
                raise CommandError(str(error)) from None
            if export.level is None:
                raise CommandError(_("There is no fonds %(code)s.") % {"code": code})
        try:
            write_folder(export, Path(folder))
        except OSError as error:
            message = _("Cannot write to the folder “%(path)s”: %(reason)s")
            raise CommandError(message % {"path": folder, "reason": error.strerror}) from None
        if export.incomplete:
            self.stdout.write(f"{export.incomplete_summary} ({Path(folder, REPORT_NAME)})")
        self.stdout.write(_("XML files written to %(path)s: %(count)s") % {"path": folder, "count": export.written})
