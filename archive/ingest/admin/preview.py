"""A dry run's report, cut down to what its page shows."""

from dataclasses import asdict
from os.path import commonprefix
from typing import Any

from archive.ingest.report import Report
from archive.spreadsheets.problems import ERROR

COUNTS = ("created", "updated", "unchanged", "rejected")
MAX_LISTED = 5_000
_CONTEXT, _LONGEST = 60, 600


def preview_of(report: Report) -> dict[str, Any]:
    problems = sorted(report.problems, key=lambda problem: problem.level != ERROR)
    files = [
        {
            "name": file.name,
            "accepted": file.accepted,
            "markable": any(problem.row for problem in file.problems),
            **{count: getattr(file, count) for count in COUNTS},
        }
        for file in report.files
    ]
    changes = [(file.name, row) for file in report.files for row in file.changes][:MAX_LISTED]
    creations = [(file.name, row) for file in report.files for row in file.creations][:MAX_LISTED]
    return {
        "files": files,
        "openings": report.openings,
        "counts": {count: report.total(count) for count in COUNTS},
        "errors": sum(problem.level == ERROR for problem in problems),
        "warnings": sum(problem.level != ERROR for problem in problems),
        "problems": [asdict(problem) for problem in problems[:MAX_LISTED]],
        "hints": list(dict.fromkeys(problem.mask for problem in problems if problem.mask)),
        "creations": [row._asdict() | {"file": name} for name, row in creations],
        "changes": [
            row._asdict() | {"file": name, "fields": [difference(*change) for change in row.fields]}
            for name, row in changes
        ],
        **{
            what: list(dict.fromkeys(item for file in report.files for item in getattr(file, what)))
            for what in ("new_codes", "new_levels", "new_names")
        },
    }


def difference(header: str, before: str, after: str) -> dict[str, str]:
    """The part that differs, with a little of what stands on either side of it."""
    start = len(commonprefix([before, after]))
    end = len(commonprefix([before[start:][::-1], after[start:][::-1]]))
    lead, trail = before[:start], before[len(before) - end :]
    return {
        "header": header,
        "lead": lead if start <= _CONTEXT else f"…{lead[-_CONTEXT:]}",
        "before": _shortened(before[start : len(before) - end]),
        "after": _shortened(after[start : len(after) - end]),
        "trail": trail if end <= _CONTEXT else f"{trail[:_CONTEXT]}…",
    }


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST else f"{text[: _LONGEST // 2]} … {text[-_LONGEST // 2 :]}"
