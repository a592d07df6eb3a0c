"""Imports files of records: each is checked whole, then written whole or not at all."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict

from django.utils.translation import gettext as _

from archive.access.consent import watching
from archive.catalogue.name_links import link_names
from archive.catalogue.users import Actor
from archive.ingest.options import Options, Progress, Source
from archive.ingest.planning import Plan, Planner
from archive.ingest.readers import read_sheets
from archive.ingest.report import FileReport, Report
from archive.ingest.undo import IMPORT_LOCK, UndoReport, recover_under_lock, take_back
from archive.ingest.vocabulary import Vocabulary
from archive.ingest.writing import RowConflict, Writer
from archive.models import Import, ImportFile
from archive.spreadsheets.problems import ERROR, Problem
from archive.spreadsheets.sheet import UnreadableFile
from authority.linking import Linker
from codetables.locks import named_lock

__all__ = ["Options", "Source", "import_files"]

_COUNTS = ("created", "updated", "unchanged", "rejected")
_STORED_PROBLEMS = 5_000


def import_files(
    sources: Iterable[Source], options: Options, progress: Progress | None = None, run: Import | None = None
) -> Report:
    """`progress` gets the rows written and the rows known so far; in a dry run, the rows checked and 0.

    A `run` that was interrupted goes on.
    """
    if options.dry_run:
        return _dry_run(sources, options, progress)
    with named_lock(IMPORT_LOCK):
        recover_under_lock()
        flags = {name: getattr(options, name) for name in ("publish", "add_codes", "skip_bad", "user")}
        run = run or Import.objects.create(**flags)
        finished = list(run.files.exclude(state=ImportFile.State.ROLLED_BACK).order_by("pk"))
        report, done, total = Report(run.pk), 0, 0

        def advance(rows: int) -> None:
            nonlocal done
            done += rows
            if progress:
                progress(done, total)

        for index, source in enumerate(sources):
            if index < len(finished):
                report.files.append(stored_report(finished[index]))
                continue
            plan = _plan(source, options, _vocabulary(options))
            total += plan.report.created + plan.report.updated + plan.report.unchanged
            advance(plan.report.unchanged)
            _write(plan, run, options, advance)
            report.files.append(plan.report)
    return report


def stored_report(file: ImportFile) -> FileReport:
    counts = {name: getattr(file, name) for name in _COUNTS}
    problems = [Problem(**problem) for problem in file.problems]
    accepted = file.state not in (ImportFile.State.REJECTED, ImportFile.State.ROLLED_BACK)
    return FileReport(file.name, accepted, **counts, problems=problems, new_codes=file.additions.get("listed", []))


def _vocabulary(options: Options) -> Vocabulary:
    allowed = options.user is None or options.user.has_perm("codetables.add_code")
    return Vocabulary(add_codes=options.add_codes and allowed, user=options.user)


def _plan(
    source: Source, options: Options, vocabulary: Vocabulary, advance: Callable[[int], None] | None = None
) -> Plan:
    planner, listed = Planner(source.name, options, vocabulary), len(vocabulary.added)
    plan, report = planner.plan, planner.report
    try:
        planner.read(read_sheets(source.path, source.name) if source.path else source.sheets or [], advance)
    except UnreadableFile as error:
        report.problems = [Problem(source.name, "", None, "", ERROR, str(error))]
        return _refused(plan)
    report.problems.sort(key=lambda problem: (problem.level != ERROR, problem.sheet, problem.row or 0))
    if report.rejected and not options.skip_bad:
        return _refused(plan)
    if not (plan.creations or plan.updates or report.unchanged or report.rejected):
        report.problems.insert(0, Problem(source.name, "", None, "", ERROR, _("The file has a header but no records.")))
        return _refused(plan)
    report.created, report.updated = len(plan.creations), len(plan.updates)
    report.new_codes = vocabulary.added[listed:] if plan.creations or plan.updates else []
    paths = (
        vocabulary.place(address).path for address in dict.fromkeys(r.address for r in plan.creations + plan.updates)
    )
    report.new_levels = [" / ".join(node.title for node in path) for path in paths if not path[-1].id]
    return plan


def _refused(plan: Plan) -> Plan:
    plan.creations, plan.updates, report = [], [], plan.report
    report.accepted, report.created, report.updated, report.unchanged = False, 0, 0, 0
    report.new_codes, report.new_levels, report.openings = [], [], []
    return plan


def _write(plan: Plan, run: Import, options: Options, advance: Callable[[int], None]) -> None:
    with writing_file(run, plan.report, plan.fonds, options.user) as file:
        try:
            if plan.creations or plan.updates:
                Writer(plan, file, options).write(advance)
        except RowConflict as error:
            _roll_back(file, options.user)
            error.row.table.report(ERROR, error.row.number, None, str(error))
            plan.report.rejected += 1
            _refused(plan)


@contextmanager
def writing_file(run: Import, report: FileReport, fonds: set[str], user: Actor) -> Iterator[ImportFile]:
    """Under the import lock. The file is stored with its report at the end, or rolled back on an error."""
    file = run.files.create(name=report.name, state=ImportFile.State.WRITING, additions={"fonds": sorted(fonds)})
    try:
        with watching() as report.openings:
            yield file
    except BaseException:
        _roll_back(file, user)
        raise
    file.state = ImportFile.State.DONE if report.accepted else ImportFile.State.REJECTED
    file.problems = [asdict(problem) for problem in report.problems[:_STORED_PROBLEMS]]
    file.additions["listed"] = report.new_codes
    for name in _COUNTS:
        setattr(file, name, getattr(report, name))
    file.save()


def _roll_back(file: ImportFile, user: Actor) -> None:
    file.refresh_from_db()
    take_back(file, user, UndoReport())


def _dry_run(sources: Iterable[Source], options: Options, progress: Progress | None) -> Report:
    """Later files see the fonds, codes and records that earlier ones would have made."""
    report, vocabulary, linker = Report(), _vocabulary(options), Linker(create=False)
    made: dict[str, int] = {}
    checked = 0

    def advance(rows: int) -> None:
        nonlocal checked
        checked += rows
        if progress:
            progress(checked, 0)

    for source in sources:
        plan, known = _plan(source, options, vocabulary, advance), len(linker.new_names)
        for row in plan.creations + plan.updates:
            link_names((), row.names, vocabulary.place(row.address), linker)
        for row in plan.creations:
            content = hash(repr((row.address, row.attributes(), row.names, row.tags, row.relations)))
            if row.identifier in made:
                plan.report.created -= 1
                plan.report.unchanged += made[row.identifier] == content
                plan.report.updated += made[row.identifier] != content
            if row.identifier:
                made[row.identifier] = content
        plan.report.new_names = linker.new_names[known:]
        report.files.append(plan.report)
    return report
