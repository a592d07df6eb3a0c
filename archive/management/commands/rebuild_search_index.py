from typing import Any

from django.core.management import BaseCommand
from django.utils.translation import gettext as _
from tqdm import tqdm

from archive.models import Card
from archive.search import index, page_index, spoken_index


class Command(BaseCommand):
    help = "Builds the search index again from the records, pages and captions. The site can stay up meanwhile."

    def handle(self, *args: Any, **options: Any) -> None:
        with tqdm(total=Card.objects.count(), unit=_("rows"), disable=None if options["verbosity"] else True) as bar:
            count = index.rebuild(bar.update)
        page_index.rebuild()
        spoken_index.rebuild()
        if options["verbosity"]:
            self.stdout.write(_("Indexed %(count)s records.") % {"count": f"{count:,}"})
