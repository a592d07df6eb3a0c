import pytest
from django.core.exceptions import PermissionDenied
from django.test import Client
from django.views import defaults
from lxml import html
from wagtail.models import PageViewRestriction

from archive.catalogue.levels import home_page
from archive.models import Secrecy
from home.models import InformationPage
from tests.support.factories import make_case, make_level, make_user
from tests.support.pages import links, text_of

pytestmark = pytest.mark.django_db


def add_page(slug, parent=None, **fields):
    page = InformationPage(**{"title": f"頁{slug}", "slug": slug, "show_in_menus": True, **fields})
    return (parent or home_page()).add_child(instance=page)


def parsed(response):
    return html.fromstring(response.text)


def menu(client):
    return [title for title, _ in links(parsed(client.get("/")).find_class("site-nav")[0]) if title.startswith("頁")]


def test_chinese_is_the_default_and_the_switch_returns_to_the_same_page(client):
    make_case()
    page = parsed(client.get("/003/?page=1", headers={"accept-language": "en"}))
    assert page.get("lang") == "zh-Hant-TW"

    response = client.get(dict(links(page))["English"], follow=True)

    page = parsed(response)
    assert response.redirect_chain == [("/003/?page=1", 302)]
    assert page.get("lang") == "en" and "Site guide" in text_of(page) and "Cookie" in response["Vary"]
    assert "網站導覽" in client.get(dict(links(page))["中文"], follow=True).text


@pytest.mark.parametrize("target", ["https://example.org/", "//example.org/", "/\\example.org", "/a\nb", "x", ""])
def test_the_switch_never_leaves_the_site(client, target):
    assert client.get("/language/en/", {"next": target})["Location"] == "/"


def test_an_unknown_language_is_ignored(client):
    client.cookies["django_language"] = "fr"

    assert client.get("/language/fr/").status_code == 404
    assert parsed(client.get("/")).get("lang") == "zh-Hant-TW"


def test_the_menu_follows_pages_as_they_are_published_moved_and_hidden(client):
    first, second, third = add_page("a"), add_page("b"), add_page("c")
    add_page("draft", live=False)
    add_page("footer", show_in_menus=False)
    assert menu(client) == ["頁a", "頁b", "頁c"]

    third.move(first, pos="left")
    assert menu(client) == ["頁c", "頁a", "頁b"]

    restriction = PageViewRestriction.objects.create(page=second, restriction_type="login")
    InformationPage.objects.get(slug="a").unpublish()
    assert menu(client) == ["頁c"]

    restriction.delete()
    InformationPage.objects.get(slug="c").delete()
    assert menu(client) == ["頁b"]


def test_the_guide_lists_public_pages_only(client):
    about, private = add_page("about"), add_page("private")
    add_page("rules", about)
    add_page("draft", about, live=False)
    add_page("inner", private)
    PageViewRestriction.objects.create(page=private, restriction_type="password", password="x")

    guide = parsed(client.get("/site-guide/")).find(".//main")

    assert [link for link in links(guide) if "頁" in link[0][0]] == [
        ("頁about", "/about/"),
        ("頁rules", "/about/rules/"),
    ]
    assert ("頁about", "/about/") in links(parsed(client.get("/about/rules/")).find_class("breadcrumbs")[0])
    assert "本頁須輸入密碼" in client.get("/private/").text


def test_a_rich_text_link_to_anything_hidden_leads_nowhere(client):
    public = [make_case(), make_level(), add_page("open")]
    hidden = [make_case(secrecy=Secrecy.SECRET), make_level("003/08"), add_page("unready", live=False)]
    body = "".join(f'<a linktype="page" id="{page.pk}">連結</a>' for page in public + hidden)
    add_page("links", body=f'<p>{body}<a linktype="page" id="999999">連結</a></p>')

    response = client.get("/links/")

    addresses = [href for _, href in links(parsed(response).find_class("prose")[0])]
    assert addresses == [f"/id/{public[0].identifier}/", "/003/09/03OA/", "/open/", None, None, None, None]
    assert hidden[0].identifier not in response.text


@pytest.mark.parametrize("slug, accepted", [("site-guide", False), ("admin", False), ("70th", True)])
def test_a_page_cannot_take_an_address_of_the_site(client, slug, accepted):
    client.force_login(make_user("系統管理人員"))
    form = {"title": "新頁", "slug": slug, "body": '{"blocks": [], "entityMap": {}}', "action-publish": "1"}

    response = client.post(f"/admin/pages/add/home/informationpage/{home_page().pk}/", form)

    assert InformationPage.objects.exists() == accepted
    assert "新頁" in client.get("/70th/").text if accepted else "網站本身已使用這個網址" in response.text


def test_the_header_says_who_is_signed_in(client):
    def tools():
        return text_of(parsed(client.get("/")).find_class("utility")[0])

    assert "登入" in tools() and not client.cookies
    client.force_login(make_user("閱覽者", "a-reader"))
    assert "a-reader" in tools() and "登出" in tools() and "管理介面" not in tools()
    client.force_login(make_user("建檔人員"))
    assert "管理介面" in tools()


def test_error_pages_are_in_both_languages(client, rf, django_assert_num_queries):
    with django_assert_num_queries(0):
        broken = defaults.server_error(rf.get("/"))
    responses = {
        "Bad request": (400, client.get("/", headers={"host": "not-ours.example"})),
        "Permission denied": (403, defaults.permission_denied(rf.get("/"), PermissionDenied())),
        "The form has expired": (403, Client(enforce_csrf_checks=True).post("/admin/login/")),
        "Page not found": (404, client.get("/nowhere/")),
        "Server error": (500, broken),
    }

    for english, (status, response) in responses.items():
        assert response.status_code == status
        assert english in response.text and "回首頁" in response.text


def test_the_favicon_is_served(client):
    assert client.get("/favicon.ico", follow=True)["Content-Type"].startswith("image/svg+xml")
