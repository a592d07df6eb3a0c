from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.utils.translation import gettext as _

from authority.merging import AuthorityError, get_entry, unmerge


class Command(BaseCommand):
    help = "Takes back the merge of an entry. Entries that were merged into it stay with it."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("other_id", type=int, metavar="OTHER_ID")

    def handle(self, *args: Any, other_id: int, **flags: Any) -> None:
        try:
            names = {"survivor": unmerge(other_id), "other": get_entry(other_id)}
        except AuthorityError as error:
            raise CommandError(error) from None
        self.stdout.write(_("Unmerged “%(other)s” from “%(survivor)s”") % names)
