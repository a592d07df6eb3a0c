"""What `yishi setup` does after migrating. Safe to repeat, and keeps staff's edits."""

from django.db import transaction
from wagtail.models import Page, Site

from archive.editing.roles import install_roles
from archive.setup_steps import install_catalogue
from home.models import HomePage
from home.navigation import SITE_TITLE


@transaction.atomic
def install() -> None:
    _install_home_page()
    install_catalogue()
    install_roles()


def _install_home_page() -> None:
    if HomePage.objects.exists():
        return
    # Wagtail's own migrations leave a welcome page, and a site that points to it.
    Page.objects.filter(depth=2, content_type__model="page").delete()
    home = Page.get_first_root_node().add_child(instance=HomePage(title=SITE_TITLE, slug="home"))
    Site.objects.create(hostname="localhost", site_name=SITE_TITLE, root_page=home, is_default_site=True)
