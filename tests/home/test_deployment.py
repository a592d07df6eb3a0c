"""The set-up of docs/deployment.md, from the example files themselves."""

import getpass
import json
import shutil
import subprocess
from contextlib import suppress
from io import BytesIO

import pytest
import requests
from django.conf import settings

from archive.media.store import store_file
from archive.models import Attachment, Scan
from tests.support.buckets import bucket
from tests.support.factories import make_case
from tests.support.requirements import ROOT, free_port, program
from tests.support.servers import http, serving, wait_until

EXAMPLES = ROOT / "docs" / "deploy"
LEAN = ("--workers", 1, "--jobs", 0)


def production():
    variables = dict(line.split("=", 1) for line in (EXAMPLES / "environment").read_text().split())
    return variables | {"YISHI_DATA": str(settings.DATA_DIR)}


@pytest.mark.system
def test_the_deploy_check_is_clean(yishi):
    done = subprocess.run(**yishi("check", "--deploy", **production()), capture_output=True)
    assert "no issues (0 silenced)" in done.stdout, done.stderr


def nginx_config(folder, upstream, secure):
    site = (EXAMPLES / "nginx.conf").read_text()
    for example, ours in {
        "127.0.0.1:8000": f"127.0.0.1:{upstream}",
        "listen 80;": f"listen 127.0.0.1:{free_port()};",
        "listen 443 ": f"listen 127.0.0.1:{secure} ",
        "/etc/yishi": str(folder),
        "/var/lib/yishi": str(settings.DATA_DIR),
    }.items():
        assert example in site
        site = site.replace(example, ours)
    temporary = "".join(f"{kind}_temp_path {folder};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    main = f"daemon off; master_process off; user {getpass.getuser()}; pid {folder}/pid; error_log stderr; events {{}}"
    (folder / "nginx.conf").write_text(f"{main} http {{ access_log off; {temporary}\n{site} }}")
    key = f"-newkey rsa:2048 -nodes -keyout {folder}/privkey.pem -out {folder}/fullchain.pem".split()
    subject = ["-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1"]
    subprocess.run([program("openssl"), "req", "-x509", *key, *subject], check=True, capture_output=True)
    return folder / "nginx.conf"


@pytest.mark.system
def test_nginx_serves_the_site_and_hands_over_only_permitted_files(yishi, tmp_path):
    nginx, port = program("nginx", "/usr/sbin/nginx"), free_port()
    open_case, closed_case = make_case(), make_case(jpg_restriction="closed")
    file = store_file(BytesIO(b"%PDF-1.4 0123456789"), "附件.pdf")
    for case in (open_case, closed_case):
        Attachment.objects.create(record=case, file=file, title="附件.pdf")

    def get(path, **headers):
        headers["Host"] = "archive.example.org"
        return http.get(
            f"https://127.0.0.1:{port}{path}", headers=headers, verify=tmp_path / "fullchain.pem", timeout=60
        )

    def answers():
        with suppress(requests.ConnectionError):
            return get("/healthz").ok

    with serving(yishi("serve", *LEAN, **production()), tmp_path) as server:
        assert server.get("/", allow_redirects=False).headers["Location"].startswith("https://")
        proxy = subprocess.Popen([nginx, "-e", "stderr", "-c", nginx_config(tmp_path, server.port, port)])
        try:
            wait_until(answers, 60)
            assert "max-age" in get("/").headers["Strict-Transport-Security"]
            assert "Secure" in get("/admin/login/").headers["Set-Cookie"]
            assert f"https://archive.example.org/id/{open_case.identifier}/" in get(f"/id/{open_case.identifier}/").text
            part = get(f"/files/records/{open_case.pk}/attachments/{file.pk}", Range="bytes=9-12")
            assert (part.status_code, part.content) == (206, b"0123")
            for condition, status in (("If-Match", 206), ("If-Range", 206), ("If-None-Match", 304)):
                resumed = get(part.request.path_url, Range="bytes=13-", **{condition: part.headers["ETag"]})
                assert resumed.status_code == status
            assert get(part.request.path_url, **{"If-Match": '"another"'}).status_code == 412
            assert "private" in part.headers["Cache-Control"] and "sandbox" in part.headers["Content-Security-Policy"]
            assert get(f"/files/records/{closed_case.pk}/attachments/{file.pk}").status_code == 403
            assert get(f"/_protected/{file.path}").status_code == 404
        finally:
            proxy.terminate()
            proxy.wait()


@pytest.mark.system
def test_files_can_live_in_s3_compatible_storage(yishi, shared, tmp_path):
    with bucket() as options:
        variables = {
            "YISHI_STORAGE": "storages.backends.s3.S3Storage",
            "YISHI_STORAGE_OPTIONS": json.dumps(options),
            "AWS_EC2_METADATA_DISABLED": "true",
        }
        case = make_case(first_page=1, last_page=1)
        (tmp_path / "in").mkdir()
        shutil.copy(next((shared / "data/scan").iterdir()), tmp_path / "in" / f"{case.book}-0001.tif")
        for words in (("attach_media", tmp_path / "in"), ("backup", tmp_path / "backup.zip")):
            subprocess.run(**yishi(*words, **variables), check=True)
        with serving(yishi("serve", *LEAN, **variables), tmp_path) as server:
            assert server.get(f"/files/scans/{Scan.objects.get().pk}/page.jpg").content.startswith(b"\xff\xd8")
        assert not (settings.MEDIA_ROOT / Scan.objects.get().master.path).exists()
