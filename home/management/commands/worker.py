import argparse
from typing import Any

from django.core.management import BaseCommand, CommandParser

from archive import jobs
from archive.ingest.undo import recover
from home.operations import chores, processes
from home.operations.orphans import end_with_parent


class Command(BaseCommand):
    help = "Runs background jobs. Any number of workers can share a database."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--once", action="store_true", help="run the waiting jobs and the day's upkeep, then exit")
        parser.add_argument("--background", action="store_true", help=argparse.SUPPRESS)
        parser.add_argument("--parent", type=int, help=argparse.SUPPRESS)

    def handle(self, *args: Any, **options: Any) -> None:
        if options["parent"]:
            end_with_parent(options["parent"])
        if options["once"]:
            recover()
            jobs.run_pending()
            chores.run_due()
        elif options["background"]:
            processes.work_in_background()
        else:
            processes.work_for_ever()
