"""A real server on loopback, with visitors who stall."""

import hashlib
import os
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from io import BytesIO
from pathlib import Path

import pytest
from django.db import connection
from django.urls import reverse

from archive.media.store import store_file
from archive.models import Attachment, Case, DailyCount, StoredFile
from home.operations.gateway import application
from tests.support.entry_form import Form
from tests.support.factories import make_case, make_level, make_user
from tests.support.servers import http, serving, wait_until

pytestmark = pytest.mark.system
LEAN = ("--workers", 1, "--jobs", 0)
CONTENT = b"%PDF-1.4 " + bytes(range(256)) * 120_000


@pytest.fixture
def large_file(transactional_db):
    case, file = make_case(), store_file(BytesIO(CONTENT), "大.pdf")
    Attachment.objects.create(record=case, file=file, title="大.pdf")
    return f"/files/records/{case.pk}/attachments/{file.pk}"


def stall(server, stack, request):
    visitor = stack.enter_context(socket.socket())
    visitor.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    visitor.settimeout(60)
    visitor.connect(("127.0.0.1", server.port))
    visitor.sendall(request.encode())
    return visitor


def download(server, stack, address):
    visitor = stall(server, stack, f"GET {address} HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n")
    return int(visitor.recv(12)[9:])


def web_process(server):
    children = [
        pid for task in Path(f"/proc/{server.process.pid}/task").glob("*/children") for pid in task.read_text().split()
    ]
    return next(Path(f"/proc/{pid}") for pid in children if b"spawn_main" in Path(f"/proc/{pid}/cmdline").read_bytes())


def peak_megabytes(server):
    return int((web_process(server) / "status").read_text().split("VmHWM:")[1].split()[0]) / 1024


def open_sockets(server):
    targets = []
    for descriptor in (web_process(server) / "fd").iterdir():
        with suppress(FileNotFoundError):
            targets.append(os.readlink(descriptor))
    return sum(target.startswith("socket:") for target in targets)


def test_slow_visitors_and_long_bodies_neither_stop_nor_swell_a_web_process(yishi, large_file, client, tmp_path):
    client.force_login(make_user("建檔人員"))
    staff, most = {"sessionid": client.cookies["sessionid"].value}, application.MOST_STREAMS_OF_AN_ADDRESS
    with serving(yishi("serve", *LEAN), tmp_path) as server:
        assert server.get("/search/?q=大橋").ok
        at_rest = peak_megabytes(server)
        with ExitStack() as stack:
            for _ in range(12):
                stall(server, stack, "POST /oai HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Length: 500\r\n\r\nverb=")
            assert [download(server, stack, large_file) for _ in range(most + 1)] == [200] * most + [503]
            assert [server.get(path).status_code for path in ("/healthz", "/", "/search/?q=大橋")] == [200] * 3
            assert server.get(large_file, cookies=staff).content == CONTENT
            assert server.get("/metadata/ead/003.xml", cookies=staff).text.rstrip().endswith("</ead>")
        wait_until(lambda: server.get(large_file).content == CONTENT, 30)
        assert http.head(server.url + large_file).headers["Content-Length"] == str(len(CONTENT))

        form = {"Content-Type": "application/x-www-form-urlencoded"}
        assert http.post(f"{server.url}/oai", "%E8%AD%B0" * 1_700_000, headers=form).status_code == 413
        edit = f"/admin/pages/{Case.objects.get().pk}/edit/"
        page, text = server.get(edit, cookies=staff), "".join(map(chr, range(0x4E00, 0x4E00 + 4000))) * 250
        values, cookies = Form(None, page).values | {"full_text": text}, staff | page.cookies.get_dict()
        assert http.post(server.url + edit, values, cookies=cookies, allow_redirects=False).status_code == 302
        assert Case.objects.get().latest_revision.content["full_text"] == text
        upload, token = reverse("entry_upload", args=[make_level().pk]), {"X-CSRFToken": cookies["csrftoken"]}
        assert http.post(server.url + upload, files={"file": CONTENT + b"!"}, cookies=cookies, headers=token).ok
        assert StoredFile.objects.filter(sha256=hashlib.sha256(CONTENT + b"!").hexdigest()).exists()
        assert peak_megabytes(server) < at_rest + 100
    assert DailyCount.objects.get(measure="searches").count == 2, "a server that stops writes its counts"
    log = server.log.read_text()
    assert "[WARN" not in log and "ERROR" not in log, log


def test_a_stalled_visitor_is_cut_off(yishi, large_file, tmp_path):
    with serving(yishi("serve", *LEAN, YISHI_STALL_SECONDS="2"), tmp_path) as server, ExitStack() as stack:
        idle = open_sockets(server)
        for _ in range(4):
            stall(server, stack, "POST /oai HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Length: 500\r\n\r\nverb=")
        assert {download(server, stack, large_file) for _ in range(application.MOST_STREAMS_OF_AN_ADDRESS)} == {200}
        wait_until(lambda: open_sockets(server) <= idle + 1, 60)
        assert server.get(large_file).content == CONTENT


def test_a_web_process_keeps_to_its_pool_and_outlives_its_connections(yishi, large_file, tmp_path):
    if connection.vendor != "postgresql":
        pytest.skip("SQLite has no pool")
    others = "FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'pooled'"
    with serving(yishi("serve", *LEAN, PGAPPNAME="pooled"), tmp_path) as server, ExitStack() as stack:
        assert {download(server, stack, large_file) for _ in range(12)} == {200}
        with ThreadPoolExecutor(20) as visitors, connection.cursor() as cursor:
            for _ in range(2):
                assert {page.status_code for page in visitors.map(server.get, ["/", "/healthz", "/search/"] * 10)} == {
                    200
                }
                cursor.execute(f"SELECT pg_terminate_backend(pid) {others}")
                assert 1 <= len(cursor.fetchall()) <= 8
