import datetime
import os
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from io import BytesIO
from pathlib import Path

import pytest
from django.contrib.sessions.models import Session
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.management import CommandError, call_command
from django.db import Error, OperationalError, connection, transaction
from django.utils import timezone

from archive import jobs
from archive.ingest.undo import IMPORT_LOCK
from archive.media.store import store_file
from archive.models import Case, Chore, FixityCheck, ImportFile, Job, StoredFile, Worker
from codetables.locks import named_lock
from home.operations import chores, processes, verification
from tests.support.importing import CASE, import_rows
from tests.support.servers import wait_until

pytestmark = pytest.mark.usefixtures("english")


def drop_connection():
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SELECT pg_terminate_backend(pg_backend_pid())")
    raise OperationalError("disk I/O error")


@pytest.mark.parametrize("in_transaction", [False, True])
def test_a_job_that_loses_its_connection_runs_again(transactional_db, monkeypatch, in_transaction):
    def handler(job):
        if job.attempts == 1:
            (transaction.atomic(drop_connection) if in_transaction else drop_connection)()
        return {"ran": job.attempts}

    monkeypatch.setitem(jobs._handlers, "test", handler)
    jobs.enqueue("test", "x")
    jobs.run_pending()
    assert list(Job.objects.values_list("state", "result", "message")) == [("done", {"ran": 2}, "")]


def test_a_job_that_always_loses_it_pauses_and_fails_in_the_end(transactional_db, monkeypatch):
    monkeypatch.setitem(jobs._handlers, "test", lambda job: drop_connection())
    job = jobs.enqueue("test", "x")
    jobs.run_pending()
    job.refresh_from_db()
    assert job.state == "waiting" and job.not_before > timezone.now()
    jobs.run_now(job.pk)
    job.refresh_from_db()
    assert job.state == "failed" and "OperationalError" in job.message


def test_nothing_goes_on_under_a_lock_that_went_with_its_connection(transactional_db):
    if connection.vendor != "postgresql":
        pytest.skip("SQLite's locks are files")
    with named_lock("test"):
        with suppress(Error), transaction.atomic():
            drop_connection()
        with pytest.raises(OperationalError, match="held the lock"):
            Job.objects.count()
    assert Job.objects.count() == 0


def test_a_persons_job_goes_first_and_its_worker_takes_no_background_job(db, monkeypatch):
    ran = []
    monkeypatch.setitem(jobs._handlers, "test", lambda job: ran.append(job.label))
    for label in ("pages", "import", "more pages", "export"):
        jobs.enqueue("test", label, in_background="pages" in label)
    assert jobs.run_next() and jobs.run_next(in_background=False) and not jobs.run_next(in_background=False)
    jobs.run_pending()
    assert ran == ["import", "export", "pages", "more pages"]


WORKER = """
import os, pathlib, time
from archive import jobs

@jobs.handler("test")
def wait(job):
    while job.in_background and not pathlib.Path(os.environ["YISHI_DATA"], "release").exists():
        time.sleep(0.1)
    return {"niceness": os.nice(0)}
"""


@pytest.mark.system
def test_background_jobs_fill_their_places_at_low_priority_while_a_persons_job_passes(yishi, tmp_path, settings):
    (tmp_path / "waiting_jobs").mkdir()
    (tmp_path / "waiting_jobs/models.py").write_text("")
    (tmp_path / "waiting_jobs/apps.py").write_text(
        "from django.apps import AppConfig\nclass Config(AppConfig):\n"
        "    name = 'waiting_jobs'\n    def ready(self):\n        import waiting_jobs.handlers\n"
    )
    (tmp_path / "waiting_jobs/handlers.py").write_text(WORKER)
    (tmp_path / "waiting_settings.py").write_text("from home.settings import *\nINSTALLED_APPS.append('waiting_jobs')")
    for _ in range(3):
        Job.objects.create(handler="test", in_background=True)
    variables = {
        "PYTHONPATH": str(tmp_path),
        "DJANGO_SETTINGS_MODULE": "waiting_settings",
        "YISHI_BACKGROUND_JOBS": "2",
    }
    with subprocess.Popen(**yishi("worker", **variables)) as worker:
        try:
            wait_until(lambda: Job.objects.filter(state="running").count() == 2)
            persons = Job.objects.create(handler="test")
            wait_until(lambda: Job.objects.get(pk=persons.pk).finished)
            assert Job.objects.filter(state="waiting").count() == 1
            (settings.DATA_DIR / "release").touch()
            wait_until(lambda: not jobs.due().exists())
        finally:
            worker.terminate()
            (settings.DATA_DIR / "release").unlink(missing_ok=True)
    niceness = {job.in_background: job.result["niceness"] for job in Job.objects.all()}
    assert niceness[True] == min(niceness[False] + processes.BACKGROUND_NICENESS, 19)
    assert Worker.objects.get().name.endswith(f":{worker.pid}") and Chore.objects.count() == 2


def a_day_passes():
    for check in FixityCheck.objects.all():
        FixityCheck.objects.filter(pk=check.pk).update(checked_at=check.checked_at - chores.DAY)
    Chore.objects.update(finished_at=timezone.now() - chores.DAY)


def test_every_master_is_checked_within_the_period_and_damage_shows_until_it_is_mended(db, settings):
    settings.YISHI_FIXITY_DAYS = 4
    files = [store_file(BytesIO(b"master %d" % number), f"{number}.txt") for number in range(8)]
    StoredFile.objects.update(stored_at=timezone.now() - 100 * chores.DAY)
    damaged = Path(default_storage.path(files[-1].path))
    damaged.write_bytes(b"master ?")
    for day in range(1, 5):
        a_day_passes()
        chores.run_due()
        chores.check_share_of_masters()  # As after a kill: the day's share is not taken twice.
        assert FixityCheck.objects.count() == 2 * day
    assert FixityCheck.objects.exclude(problem="").get().file == files[-1]
    damaged.write_bytes(b"master 7")
    a_day_passes()
    chores.run_due()
    assert not FixityCheck.objects.exclude(problem="").exists()
    for _ in range(5):
        a_day_passes()
    chores.run_due()
    assert not FixityCheck.objects.filter(checked_at__lt=timezone.now() - chores.DAY).exists()


def test_the_worker_clears_what_has_expired_and_nothing_else(db, settings):
    for key, days in (("old", -1), ("new", 1)):
        Session.objects.create(session_key=key, expire_date=timezone.now() + datetime.timedelta(days))
    names = ["exports/old", ".partial/old", "masters/old", "exports/new", ".partial/new"]
    for name in names:
        age = 40 * 86_400 if name.endswith("old") else 0
        os.utime(default_storage.path(default_storage.save(name, ContentFile(b"x"))), (time.time() - age,) * 2)
    call_command("worker", "--once")
    assert Session.objects.get().pk == "new"
    assert list(filter(default_storage.exists, names)) == names[2:]


def test_a_chore_that_fails_is_recorded_and_the_next_still_runs(db, monkeypatch):
    monkeypatch.setattr(chores, "remove_expired_exports", lambda: 1 / 0)
    chores.run_due()
    assert dict(Chore.objects.values_list("name", "problem")) == {
        "clearing": "ZeroDivisionError: division by zero",
        "fixity": "",
    }


def test_verify_reports_a_killed_import_and_repair_takes_it_back(transactional_db, capsys):
    import_rows(CASE, publish=True)
    ImportFile.objects.update(state=ImportFile.State.WRITING)
    with named_lock(IMPORT_LOCK), ThreadPoolExecutor(1) as other:  # One that is still running is no problem.
        assert (
            other.submit(lambda: [*verification.import_problems(), *filter(None, [connection.close()])]).result() == []
        )
    with pytest.raises(CommandError):
        call_command("verify")
    assert "test.xlsx" in capsys.readouterr().out
    call_command("verify", "--repair")
    assert not Case.objects.exists()
