from typing import Any

from django.core.management import BaseCommand, CommandError
from django.utils.translation import gettext as _

from archive import jobs
from archive.catalogue import spans
from archive.media import conversion
from archive.media.verification import in_batches
from archive.models import Scan, Video
from archive.models.files import Derivation

UNCONVERTED = (Derivation.WAITING, Derivation.FAILED)


class Command(BaseCommand):
    help = "Makes missing and failed derivatives again from their masters, and corrects the page index."

    def handle(self, *args: Any, **flags: Any) -> None:
        stale = list(spans.stale_cases())
        spans.rewrite(stale)
        tried = failed = 0
        for model in (Scan, Video):
            for rows in in_batches(model.objects.select_related("master")):
                again = [row for row in rows if row.state in UNCONVERTED or conversion.lacks_derivatives(row)]
                for job in conversion.queue_again(again):
                    jobs.run_now(job.pk)
                tried += len(again)
                for row in model.objects.filter(pk__in=[row.pk for row in again], state=Derivation.FAILED):
                    failed += 1
                    self.stdout.write(f"{row.master.original_name}: {row.problem}")
        line = _("%(converted)s files converted, %(failed)s failed, %(cases)s cases indexed again.")
        self.stdout.write(line % {"converted": tried - failed, "failed": failed, "cases": len(stale)})
        if failed:
            raise CommandError(_("Some masters could not be converted. Supply them again."))
