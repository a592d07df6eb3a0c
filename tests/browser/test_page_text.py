import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from archive.access.page_text import store_lines
from archive.models import Scan
from home.demo import book
from tests.support.browser import PHONE, follow, sign_in_to_admin
from tests.support.factories import make_case, make_user
from tests.support.media_samples import attach


@pytest.fixture
def scans(transactional_db, tmp_path):
    for number in (1, 2):
        make_case("999/01/01OA", volume=2, first_page=number, last_page=number)
    book.write(tmp_path)
    attach(tmp_path)
    for scan, lines in zip(pages := list(Scan.objects.order_by("page")), book.pages(), strict=True):
        store_lines(scan, lines)
    return pages


def test_a_hit_opens_its_page_with_the_words_marked_and_the_book_is_searched(page, scans):
    page.goto(f"/search/?q={book.ONLY_ON_THE_PAGE}")
    expect(page.locator(".passages")).to_contain_text("機器辨識")
    follow(page.locator(".records__title a"))
    expect(page.locator(".viewer__words mark")).to_have_text(book.ONLY_ON_THE_PAGE)
    mark, image = (page.locator(name).bounding_box() for name in (".viewer__marks mark", ".viewer__page"))
    line = book.pages()[0][2]
    x, y, *_size = line.boxes[line.text.index(book.ONLY_ON_THE_PAGE)]
    scale = image["width"] / scans[0].width
    assert (mark["x"] - image["x"], mark["y"] - image["y"]) == pytest.approx((x * scale, y * scale), abs=2)

    page.fill(".viewer__search input", "")
    page.locator(".viewer__search input").press_sequentially("f水池")
    page.fill(".viewer__search input", "石天一")
    page.keyboard.press("Enter")
    expect(page.locator(".viewer__found a")).to_have_text(["第 1 頁", "第 2 頁"])
    page.locator(".viewer__found a").last.click()
    expect(page.locator(".viewer__words")).to_contain_text("第四號")
    expect(page.locator(".viewer__marks mark")).to_have_count(1)
    expect(page.locator(".viewer--full")).to_have_count(0)
    assert Axe().run(page).violations_count == 0
    page.set_viewport_size(PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


def test_staff_correct_a_line_beside_its_image(page, scans, live_server):
    user = make_user("建檔人員")
    user.set_password("a long pass phrase")
    user.save()
    sign_in_to_admin(page, live_server.url, user.username, "a long pass phrase")
    page.goto(f"/admin/media/scans/{scans[0].pk}/text/")
    page.get_by_label("第 3 行").fill("理由：山下老井三月不出水。")
    expect(page.locator(".correct rect")).to_have_attribute("y", "290")
    follow(page.get_by_role("button", name="儲存校正"))
    page.goto("/search/?q=山下老井")
    expect(page.locator(".passages mark")).to_have_text("山下老井")
