import json
from typing import Any

from django.core.management import BaseCommand, CommandParser
from django.utils.translation import gettext as _

from archive.names.suggesting import suggest_merges
from authority.models import Entry
from authority.suggestions.reasons import in_words


class Command(BaseCommand):
    help = "Lists names that are likely duplicates, best first, and renews the queue in the admin."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--json", action="store_true", help="print the list as JSON")

    def handle(self, *args: Any, **flags: Any) -> None:
        ranked = suggest_merges()
        names = dict(Entry.objects.values_list("pk", "name"))
        pairs: list[dict[str, Any]] = [
            {
                "a": {"id": likely.first_id, "name": names[likely.first_id]},
                "b": {"id": likely.second_id, "name": names[likely.second_id]},
                "score": likely.score,
                "reason": in_words(likely.reasons),
            }
            for likely in ranked
            if likely.first_id in names and likely.second_id in names
        ]
        if flags["json"]:
            self.stdout.write(json.dumps(pairs, ensure_ascii=False))
            return
        for pair in pairs:
            self.stdout.write("{score:.2f}  {a[id]} {a[name]}  {b[id]} {b[name]}  {reason}".format(**pair))
        if not pairs:
            self.stdout.write(_("No likely duplicates were found."))
