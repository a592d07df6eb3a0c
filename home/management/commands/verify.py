from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.utils.translation import gettext as _

from home.operations import verification

LISTED = 200


class Command(BaseCommand):
    help = "Checks the page tree, the indexes and every stored file's checksum."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--repair",
            action="store_true",
            help="first roll back a killed import, mend the tree and rebuild the indexes",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        if options["repair"]:
            verification.repair()
        count = 0
        for count, problem in enumerate(verification.problems(), start=1):
            if count <= LISTED:
                self.stdout.write(problem)
        if count:
            raise CommandError(_("Problems found: %(count)s.") % {"count": count})
        self.stdout.write(_("No problems found."))
