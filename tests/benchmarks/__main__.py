"""Runs the benchmarks, each in its own process, and exits with 1 if a target is missed."""

import argparse
import os
import subprocess
import sys
import tempfile
from importlib import import_module
from pathlib import Path

NAMES = sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))


def run_one(name):
    import django

    os.environ["DJANGO_SETTINGS_MODULE"] = "home.settings"
    os.environ["YISHI_ALLOWED_HOSTS"] = "testserver,127.0.0.1,localhost"
    os.environ["YISHI_THROTTLE"] = "0"  # Every simulated reader has the same address.
    django.setup()
    from django.db import connection

    from tests.benchmarks.harness import Figures

    print(f"\n{name} on {connection.vendor}", flush=True)
    figures = Figures()
    import_module(f"tests.benchmarks.bench_{name}").measure(figures)
    return bool(figures.missed)


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(NAMES))
    parser.add_argument("--scale", default=os.environ.get("BENCH_SCALE", "1"), help="multiplies every size")
    parser.add_argument("--corpus", default="", help="a .jsonl.gz file of 案由, 議員, 相關議員 and 機關")
    parser.add_argument("--store", help="a folder that keeps the built catalogues between runs")
    parser.add_argument("--here", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if unknown := set(options.names) - set(NAMES):
        parser.error(f"no benchmark is called {', '.join(sorted(unknown))}")
    if options.here:
        return run_one(options.names[0])
    failed = False
    with tempfile.TemporaryDirectory(prefix="yishi-bench-") as folder:
        store = Path(options.store or folder).resolve()
        store.mkdir(exist_ok=True)
        for name in options.names or NAMES:
            variables = {"BENCH_STORE": str(store), "BENCH_SCALE": options.scale, "BENCH_CORPUS": options.corpus}
            environment = os.environ | variables | {"YISHI_DATA": f"{folder}/{name}"}
            failed |= bool(subprocess.call([sys.executable, "-m", __package__, "--here", name], env=environment))
    return failed


sys.exit(main())
