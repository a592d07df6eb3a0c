import os
import secrets
from typing import Any

from django.conf import settings
from django.contrib.auth import get_user_model
from django.core.management import BaseCommand, CommandError, CommandParser
from django.utils.translation import gettext as _

from home.demo import load_demo
from home.installation import set_up
from home.operations import processes, web

ADMINISTRATOR = "admin"
_ANY_ADDRESS = ("0.0.0.0", "::")


class Command(BaseCommand):
    help = "Runs setup, then a production web server and the job workers."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--host", default="127.0.0.1")
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument("--demo", action="store_true", help="fill an empty catalogue, and make an administrator")
        parser.add_argument("--workers", type=int, default=min(os.cpu_count() or 1, 4), help="web processes")
        parser.add_argument("--jobs", type=int, default=2, help="job workers; 0 if `yishi worker` runs elsewhere")
        parser.add_argument("--access-log", action="store_true", help="log every request")

    def handle(self, *args: Any, host: str, port: int, **options: Any) -> None:
        host = "127.0.0.1" if host == "localhost" else host
        try:
            web.check_port(host, port)
        except (OSError, OverflowError) as error:
            values = {"host": host, "port": port, "cause": error}
            raise CommandError(_("Cannot listen on %(host)s:%(port)s: %(cause)s") % values) from None
        address = _adopt_address(host, port)
        self.stdout.write(_("Setting up…"))
        self.stdout.flush()
        set_up()
        if options["demo"]:
            load_demo()
        self.stdout.write(_("Site: %(address)s/\nAdmin: %(address)s/admin/") % {"address": address})
        self.stdout.write(_account(create=options["demo"]))
        self.stdout.flush()
        with processes.job_workers(options["jobs"]):
            web.serve_web(host, port, max(options["workers"], 1), access_log=options["access_log"])


def _adopt_address(host: str, port: int) -> str:
    """Unless the site's address is configured, it is the one that the server listens on."""
    name = "127.0.0.1" if host in _ANY_ADDRESS else f"[{host}]" if ":" in host else host
    # The workers make their settings anew, from the environment.
    if not os.environ.get("YISHI_SITE_URL"):
        os.environ["YISHI_SITE_URL"] = settings.SITE_URL = settings.WAGTAILADMIN_BASE_URL = f"http://{name}:{port}"
    os.environ["YISHI_ALLOWED_HOSTS"] = ",".join([*settings.ALLOWED_HOSTS, name])
    return settings.SITE_URL


def _account(*, create: bool) -> str:
    users = get_user_model().objects
    if not users.exists() and create:
        password = secrets.token_urlsafe(12)
        users.create_superuser(ADMINISTRATOR, password=password)
        return _("User name: %(name)s\nPassword: %(password)s") % {"name": ADMINISTRATOR, "password": password}
    if not users.exists():
        return _("There is no account yet. Make an administrator with “yishi createsuperuser”.")
    return _("To set a new password, run “yishi changepassword NAME”.")
