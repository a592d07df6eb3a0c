import io
import json
import re
import subprocess
import sys
import threading

import pytest
from django.db import OperationalError
from PIL import Image
from wagtail.models import Site

from archive import jobs
from archive.models import Job, Term
from codetables.locks import named_lock
from tests.support.factories import make_case
from tests.support.media_samples import is_watermarked
from tests.support.requirements import ROOT
from tests.support.servers import serving, wait_until

LEAN = ("--workers", 1, "--jobs", 0)


@pytest.mark.django_db
def test_healthz_checks_the_database(client, monkeypatch):
    assert client.get("/healthz").status_code == 200

    def unreachable():
        raise OperationalError("gone")

    monkeypatch.setattr(Site.objects, "exists", unreachable)
    assert client.get("/healthz").status_code == 503


@pytest.mark.django_db
def test_public_pages_carry_a_content_security_policy(client):
    for address in ("/", "/search/", "/no-such-page/"):
        assert "default-src 'self'" in client.get(address)["Content-Security-Policy"]


@pytest.mark.system
def test_two_servers_on_one_database_agree_at_once_and_end_with_their_parent(yishi, tmp_path):
    case = make_case()
    address = f"/id/{case.identifier}/"
    with serving(yishi("serve", *LEAN), tmp_path) as first, serving(yishi("serve", "--jobs", 1), tmp_path) as second:
        assert [server.get(address).status_code for server in (first, second)] == [200, 200]
        make_case(summary="新到的水門案")
        assert [server.get("/api/v1/records/?q=水門").json()["count"] for server in (first, second)] == [1, 1]
        Term.objects.get().unpublish()
        assert [server.get(address).status_code for server in (first, second)] == [404, 404]

        job = Job.objects.create(handler="no.such.handler", label="x")
        wait_until(lambda: Job.objects.get(pk=job.pk).state == Job.State.FAILED)

        taken = subprocess.run(**yishi("serve", "--port", first.port), capture_output=True)
        assert taken.returncode == 1 and str(first.port) in taken.stderr and "Traceback" not in taken.stderr
        second.process.kill()
        wait_until(lambda: not second.answers(), 30)


def test_a_job_that_lost_its_worker_runs_again_and_is_given_up_in_the_end(transactional_db, monkeypatch):
    monkeypatch.setitem(jobs._handlers, "test", lambda job: {"ran": job.attempts})
    resumed, hopeless = (Job.objects.create(handler="test", state="running", attempts=n) for n in (1, 3))
    with named_lock(f"job-{resumed.pk}"):  # As long as its worker lives, no other takes it.
        other = threading.Thread(target=jobs.run_pending)
        other.start()
        other.join()
        assert Job.objects.get(pk=resumed.pk).state == "running"
    jobs.run_pending()
    assert Job.objects.get(pk=resumed.pk).result == {"ran": 2}
    hopeless.refresh_from_db()
    assert hopeless.state == "failed" and hopeless.message


@pytest.mark.system
def test_a_command_on_a_database_that_is_not_set_up_says_so(yishi, tmp_path):
    done = subprocess.run(**yishi("undo_import", 1, YISHI_DATA=str(tmp_path), DATABASE_URL=""), capture_output=True)
    assert done.returncode == 1 and "yishi setup" in done.stderr and "Traceback" not in done.stderr


@pytest.mark.system
def test_a_report_is_utf8_in_an_ascii_locale(yishi, tmp_path):
    (path := tmp_path / "empty.csv").touch()
    ascii_locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = subprocess.run(**yishi("import_records", path, "--json", **ascii_locale), capture_output=True)
    assert json.loads(done.stdout)["problems"][0]["message"] == "檔案是空的。"
    assert "未匯入" in done.stderr


@pytest.mark.system
def test_the_built_wheel_serves_the_demo_outside_the_checkout(yishi, tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    site = tmp_path / "site"
    install = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--target", site]
    subprocess.run([*install, *tmp_path.glob("*.whl")], check=True, capture_output=True)
    arguments = yishi(YISHI_DATA=str(tmp_path / "data"), DATABASE_URL="", PYTHONPATH=str(site)) | {"cwd": tmp_path}
    where = subprocess.check_output(**arguments | {"args": [sys.executable, "-c", "import home; print(home.__file__)"]})
    assert where.startswith(str(site))
    with serving(arguments | {"args": [site / "bin/yishi", "serve", "--demo", "--workers", "1"]}, tmp_path) as server:
        home = server.get("/").text
        assert "網站導覽" in home
        assert server.get(re.search(r'href="(/static/[^"]+\.css)', home)[1]).ok
        found = server.get("/api/v1/records/").json()
        assert found["count"] > 200 and server.get(f"/id/{found['items'][0]['identifier']}/").ok
        assert server.get("/admin/login/").ok
        # The demo was converted in the server's own process, and this picture is made on request.
        for_viewing = server.get("/id/999-01-01OA-01-050205-00005/").text
        picture = server.get(re.search(r"/files/[^ ]+screen.jpg", for_viewing)[0])
        assert is_watermarked(Image.open(io.BytesIO(picture.content)))
        assert re.search(r"admin\n.+?\S{16}\n", server.log.read_text())
