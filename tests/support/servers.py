"""Real `yishi serve` processes on loopback."""

import subprocess
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import requests

from tests.support.requirements import free_port

http = requests.Session()
http.trust_env = False
# A server that is told to stop waits for open connections.
http.headers["Connection"] = "close"


@dataclass
class Server:
    process: subprocess.Popen
    port: int
    log: Path

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}"

    def get(self, path, **options):
        return http.get(self.url + path, timeout=120, **options)

    def answers(self):
        try:
            return self.get("/healthz").ok
        except requests.ConnectionError:
            return False


def wait_until(condition, seconds=240):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.1)


@contextmanager
def serving(arguments, folder):
    """`arguments` are those of a `serve` command without its port, for subprocess.Popen."""
    port = free_port()
    log = Path(folder) / f"serve-{port}.log"
    arguments = arguments | {"args": [*arguments["args"], "--port", str(port)]}
    with log.open("w") as output, subprocess.Popen(**arguments, stdout=output, stderr=subprocess.STDOUT) as process:
        server = Server(process, port, log)
        try:
            wait_until(lambda: process.poll() is not None or server.answers())
            assert process.poll() is None, log.read_text()
            yield server
        finally:
            process.terminate()
