"""Export streams: ten times the records take the same memory, and about ten times as long."""

from django.conf import settings

from archive.spreadsheets.writers.output import FORMATS
from tests.benchmarks.harness import catalogue, run_command, sized


def measure(figures):
    sizes = sized(50_000), sized(500_000)
    for file_format in FORMATS:
        results, path = [], settings.DATA_DIR / f"records.{file_format}"
        for size in sizes:
            with catalogue(size):
                results.append(run_command("export_records", path, "--verbosity=0"))
            path.unlink()
        (small_seconds, small_memory), (seconds, memory) = results
        detail = f"{memory:.0f} MB against {small_memory:.0f} MB"
        figures.at_most(f"Memory to export ten times the records, {file_format}", memory / small_memory, 1.25, detail)
        detail = f"{sizes[1]:,} in {seconds:.1f} s, {sizes[1] / seconds:,.0f} records/s"
        figures.at_most(f"Time to export ten times the records, {file_format}", seconds / small_seconds, 12, detail)
