import fcntl
import os
import signal
import subprocess
import zipfile
from io import BytesIO

import pytest
from django.apps import apps
from django.core.files.storage import default_storage
from django.core.management import CommandError, call_command

from archive.media.store import store_file
from archive.models import Attachment, Case, Chore
from home.operations import incremental, verification
from tests.support import postgres
from tests.support.factories import make_case

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.usefixtures("english")]


def attach(*numbers):
    case = make_case()
    files = [store_file(BytesIO(b"%PDF-1.4 " + b"%04d" % number * 500), f"{number}.pdf") for number in numbers]
    Attachment.objects.bulk_create(Attachment(record=case, file=file) for file in files)
    return files


def contents(folder):
    """A file that is written again has a new inode or time."""
    found = (path.stat() for path in (folder / "files").glob("*/*"))
    return {(stat.st_ino, stat.st_mtime_ns): stat.st_size for stat in found}


def back_up(folder):
    call_command("backup", folder, "--incremental")
    return incremental.latest_copy(folder)


def test_a_second_run_copies_only_what_is_new_and_each_dated_copy_restores(tmp_path):
    files = attach(*range(100))
    first_copy, first = back_up(tmp_path), contents(tmp_path)
    files += attach(100)
    assert incremental.write_incremental(tmp_path)["copied_bytes"] == files[-1].size
    written = sum(size for key, size in contents(tmp_path).items() if key not in first)
    assert 0 < written <= 0.05 * sum(first.values())
    assert Chore.objects.get(name="backup").details["path"] == str(first_copy)
    for source, cases in ((first_copy, 1), (tmp_path, 2)):
        for file in (files[0], files[-1]):
            default_storage.delete(file.path)
        call_command("restore", source, "--force")
        assert Case.objects.count() == cases and default_storage.exists(files[-1].path) == (cases == 2)
        assert list(verification.problems()) == []


def test_it_holds_every_table_but_the_derived_ones_and_only_its_owner_reads_it(tmp_path):
    with zipfile.ZipFile(copy := back_up(tmp_path)) as archive:
        held = {name[7:-6] for name in archive.namelist() if name.startswith("tables/")}
    left_out = {model._meta.db_table for model in apps.get_models()} - held
    assert all("search" in name or name == "django_session" for name in left_out) and "archive_search_block" in left_out
    assert not any(path.stat().st_mode & 0o077 for path in (copy, tmp_path / "files", tmp_path / "index.sqlite3"))


def test_a_master_that_changed_or_went_missing_is_reported_and_keeps_its_sound_copy(tmp_path):
    changed, lost = attach(1, 2)
    back_up(tmp_path)
    default_storage.delete(lost.path)
    with open(default_storage.path(changed.path), "ab") as file:
        file.write(b"!")
    (tmp_path / "index.sqlite3").write_bytes(b"not a database" * 100)
    with pytest.raises(CommandError) as error:
        back_up(tmp_path)
    assert changed.path in str(error.value) and lost.path in Chore.objects.get(name="backup").problem
    call_command("restore", tmp_path, "--force")
    assert list(verification.problems()) == []


@pytest.mark.parametrize("damage", [os.unlink, lambda path: path.write_bytes(b"")])
def test_a_damaged_store_is_refused_and_the_next_run_mends_it(tmp_path, damage):
    (file,) = attach(1)
    back_up(tmp_path)
    make_case()
    damage(incremental.content_path(tmp_path, file.sha256))
    with pytest.raises(CommandError, match="damaged"):
        call_command("restore", tmp_path, "--force")
    assert Case.objects.count() == 2
    assert incremental.write_incremental(tmp_path)["copied_bytes"] == file.size


def test_other_folders_and_a_second_run_at_once_are_refused(tmp_path):
    (tmp_path / "notes.txt").write_text("重要")
    for target in (tmp_path, tmp_path / "notes.txt"):
        with pytest.raises(CommandError, match="not a backup"):
            back_up(target)
    with pytest.raises(CommandError, match="no finished backup"):
        call_command("restore", tmp_path, "--force")
    back_up(tmp_path / "new")
    with (tmp_path / "new/yishi-backup.lock").open() as lock, pytest.raises(CommandError, match="Another backup"):
        fcntl.flock(lock, fcntl.LOCK_EX)
        back_up(tmp_path / "new")


KILLED = """
import os
from django.core.management import call_command
from archive.media import remote
whole, begun = remote.whole, []
def dying(name):
    begun.append(name)
    yield from whole(name)
    if len(begun) == 6:
        os.kill(os.getpid(), 9)
remote.whole = dying
call_command("backup", os.environ["FOLDER"], "--incremental")
"""


@pytest.mark.system
def test_a_killed_run_is_taken_up_and_restores_on_the_other_database(yishi, tmp_path):
    folder, files = tmp_path / "backup", attach(*range(10))
    assert subprocess.run(**yishi("shell", "-v0", "-c", KILLED, FOLDER=str(folder))).returncode == -signal.SIGKILL
    assert not list(folder.glob("*.zip"))
    assert incremental.write_incremental(folder)["copied_bytes"] == 5 * files[0].size
    with postgres.other_database() as url:
        there = {"DATABASE_URL": url, "YISHI_DATA": str(tmp_path / "there")}
        subprocess.run(**yishi("restore", folder, **there), check=True)
        subprocess.run(**yishi("verify", **there), check=True)
    assert all((tmp_path / "there/files" / file.path).stat().st_size == file.size for file in files)
