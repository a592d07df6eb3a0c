from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.utils.translation import gettext as _

from authority.merging import AuthorityError, merge
from authority.profiles import load_profiles
from authority.resolving import merges


class Command(BaseCommand):
    help = "Merges entries of the name authority into the one to keep. `unmerge_name` takes it back."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("keep_id", type=int, metavar="KEEP_ID")
        parser.add_argument("other_ids", type=int, nargs="+", metavar="OTHER_ID")
        parser.add_argument("--reason", default="", help="why, for the log")

    def handle(self, *args: Any, keep_id: int, other_ids: list[int], reason: str, **flags: Any) -> None:
        try:
            made = merge(keep_id, other_ids, reason=reason)
        except AuthorityError as error:
            raise CommandError(error) from None
        for each in made:
            self.stdout.write(
                _("Merged “%(other)s” into “%(survivor)s”") % {"other": each.other, "survivor": each.survivor}
            )
        for conflict in load_profiles([merges().family(keep_id)])[keep_id].conflicts():
            self.stderr.write(f"{_('Warning')}: {conflict}")
