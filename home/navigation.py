"""The site's title and its public information pages, held in memory for the menus."""

from dataclasses import dataclass, field

from wagtail.models import Page, PageViewRestriction

from codetables.stamps import Stamped

SITE_TITLE = "議事史料庫"


@dataclass
class Entry:
    title: str
    url: str
    in_menu: bool = False
    children: list["Entry"] = field(default_factory=list)


class Navigation:
    def __init__(self) -> None:
        from home.models import HomePage, InformationPage

        self.site_title = SITE_TITLE
        self.pages: list[Entry] = []
        home = HomePage.objects.first()
        if home is None:
            return
        self.site_title = home.title
        private = set(PageViewRestriction.objects.values_list("page_id", flat=True))
        if not home.live or home.pk in private:
            return
        public = {home.path: Entry(home.title, "/", children=self.pages)}
        for page in InformationPage.objects.live().defer("body").order_by("path"):
            parent = public.get(page.path[: -Page.steplen])
            if parent and page.pk not in private:
                public[page.path] = Entry(page.title, f"{parent.url}{page.slug}/", page.show_in_menus)
                parent.children.append(public[page.path])


navigation = Stamped("navigation", Navigation)
