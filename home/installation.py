"""What `yishi setup` does. Safe to repeat, and keeps staff's edits."""

from urllib.parse import urlsplit

from django.conf import settings
from django.core.management import call_command
from django.db import transaction
from wagtail.models import Page, Site

from archive.catalogue.installation import install_catalogue
from archive.editing.roles import install_roles
from archive.ingest.undo import recover
from archive.search import index, page_index, spoken_index
from codetables.locks import named_lock
from home.models import HomePage
from home.navigation import SITE_TITLE


def set_up(verbosity: int = 0) -> None:
    with named_lock("setup"):  # Several servers may start at once.
        call_command("migrate", interactive=False, verbosity=verbosity)
        install()
        index.ensure_current()
        page_index.ensure_current()
        spoken_index.ensure_current()
    recover()


@transaction.atomic
def install() -> None:
    _install_home_page()
    _follow_site_address()
    install_catalogue()
    install_roles()


def _install_home_page() -> None:
    if HomePage.objects.exists():
        return
    # Wagtail's own migrations leave a welcome page, and a site that points to it.
    Page.objects.filter(depth=2, content_type__model="page").delete()
    home = Page.get_first_root_node().add_child(instance=HomePage(title=SITE_TITLE, slug="home"))
    Site.objects.create(hostname="localhost", site_name=SITE_TITLE, root_page=home, is_default_site=True)


def _follow_site_address() -> None:
    """Wagtail builds its own absolute links from the Site row."""
    address, site = urlsplit(settings.SITE_URL), Site.objects.get(is_default_site=True)
    wanted = (address.hostname, address.port or (443 if address.scheme == "https" else 80))
    if (site.hostname, site.port) != wanted:
        site.hostname, site.port = wanted
        site.save()
