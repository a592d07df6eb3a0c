import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.requirements import ROOT


@pytest.mark.system
@pytest.mark.parametrize(
    ("path", "line", "passes"),
    [
        ("archive/catalogue/days.py", "", True),
        ("archive/catalogue/days.py", "from archive import access", False),
        ("archive/editing/listing/rows.py", "from archive.editing.review import actions", False),
        ("archive/loose.py", "", False),
    ],
)
def test_the_contract_fails_on_an_upward_import_or_a_module_without_a_floor(tmp_path, path, line, passes):
    for package in ("archive", "authority", "codetables", "home"):
        shutil.copytree(ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("__pycache__", "static"))
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    with (tmp_path / path).open("a") as source:
        source.write(f"\n{line}\n")
    done = subprocess.run(
        [Path(sys.executable).with_name("lint-imports")], cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.returncode == 0, " BROKEN" not in done.stdout) == (passes, passes), done.stdout
