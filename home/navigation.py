"""The site's title and its public information pages, held in memory for the menus."""

from dataclasses import dataclass, field
from urllib.parse import quote

from django.apps import apps
from django.utils.translation import gettext_lazy as _
from wagtail.models import Page, PageViewRestriction

from codetables.stamps import Stamped

SITE_TITLE = "議事史料庫"
SECTIONS = [
    ("classes", _("Browse by class")),
    ("names", _("People and agencies")),
    ("search_advanced", _("Advanced search")),
    ("trends", _("Trends")),
]


@dataclass
class Entry:
    title: str
    url: str
    in_menu: bool = False
    children: list["Entry"] = field(default_factory=list)


class Navigation:
    """A page is here if it and every page above it is live and not private."""

    def __init__(self) -> None:
        self.site_title = SITE_TITLE
        self.pages: list[Entry] = []
        self.by_id: dict[int, Entry] = {}
        self.by_path: dict[str, Entry] = {}
        home = apps.get_model("home.HomePage").objects.first()
        if home is None:
            return
        self.site_title = home.title
        private = set(PageViewRestriction.objects.values_list("page_id", flat=True))
        if not home.live or home.pk in private:
            return
        self._add(home, Entry(home.title, "/", children=self.pages))
        # Sorted here: ordering by path would invite the database to walk the index of every page.
        for page in sorted(apps.get_model("home.InformationPage").objects.order_by(), key=lambda page: page.path):
            parent = self.by_path.get(page.path[: -Page.steplen])
            if parent and page.live and page.pk not in private:
                self._add(page, Entry(page.title, f"{parent.url}{quote(page.slug)}/", page.show_in_menus))
                parent.children.append(self.by_id[page.pk])

    def _add(self, page: Page, entry: Entry) -> None:
        self.by_id[page.pk] = self.by_path[page.path] = entry

    def above(self, page: Page) -> list[Entry]:
        """The public information pages over a page, from the top."""
        paths = [page.path[:length] for length in range(3 * Page.steplen, len(page.path), Page.steplen)]
        return [self.by_path[path] for path in paths if path in self.by_path]


navigation = Stamped("navigation", Navigation)
