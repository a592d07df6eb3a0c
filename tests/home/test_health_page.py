import shutil
from io import BytesIO

import pytest
from django.core.management import call_command
from django.utils import timezone

from archive import jobs
from archive.media.store import store_file
from archive.models import Chore, FixityCheck, Job, Worker
from home.operations import chores, processes, status
from tests.support.reviewing import signed_in

LONG_AGO = timezone.now() - 30 * chores.DAY
WARNING = "系統需要處理"


@pytest.fixture
def healthy(db, tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: (10**12, 0, 10**11))
    processes.report_alive()
    chores.run_due()
    call_command("backup", tmp_path / "backup.zip")
    return signed_in("系統管理人員")


def damage_a_master(_patch):
    FixityCheck.objects.create(file=store_file(BytesIO(b"x"), "x"), checked_at=timezone.now(), problem="<b>毀損")


FAULTS = {
    "workers": lambda patch: Worker.objects.update(seen_at=LONG_AGO),
    "waiting": lambda patch: Job.objects.filter(pk=Job.objects.create().pk).update(created_at=LONG_AGO),
    "failed": lambda patch: Job.objects.create(state="failed", finished_at=timezone.now(), message="<b>失敗"),
    "backup": lambda patch: chores.record("backup", path="x", made_at=LONG_AGO.isoformat()),
    "fixity": damage_a_master,
    "clearing": lambda patch: Chore.objects.filter(name="clearing").update(finished_at=LONG_AGO),
    "disk": lambda patch: patch.setattr(shutil, "disk_usage", lambda folder: (10**12, 0, 10**9)),
}


@pytest.mark.parametrize("name", FAULTS)
def test_each_fault_shows_on_the_page_and_on_an_administrators_dashboard(healthy, monkeypatch, name):
    assert not any(check.is_bad for check in status.checks())
    FAULTS[name](monkeypatch)
    assert {check.name for check in status.checks() if check.is_bad} == {name}
    page = healthy.get("/admin/health/").text
    assert "health-bad" in page and "<b>" not in page and WARNING in healthy.get("/admin/").text


def test_only_an_administrator_sees_the_page_and_retries(healthy, monkeypatch):
    assert WARNING not in healthy.get("/admin/").text
    monkeypatch.setitem(jobs._handlers, "test", lambda job: {"ran": job.attempts})
    job = Job.objects.create(handler="test", state="failed", attempts=4, finished_at=timezone.now(), message="壞了")
    reviewer = signed_in("審核人員")
    assert WARNING not in reviewer.get("/admin/").text and reviewer.get("/admin/health/").status_code == 302
    reviewer.post("/admin/health/", {"retry": job.pk})
    assert not jobs.run_next()
    healthy.post("/admin/health/", {"seen": ""})
    assert WARNING not in healthy.get("/admin/").text and "壞了" in healthy.get("/admin/health/").text
    for value, runs in ((job.pk, True), (job.pk, False), ("９" * 30, False), ("", False)):
        assert healthy.post("/admin/health/", {"retry": value}).status_code == 302
        assert jobs.run_next() == runs
    assert Job.objects.get().result == {"ran": 1}
