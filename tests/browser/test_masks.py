from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from archive.models import Mask
from tests.browser.keying import wait_for_form
from tests.support.browser import follow, sign_in_to_admin
from tests.support.factories import PASSWORD, make_case, make_user
from tests.support.masked_pages import shared_page
from tests.support.reviewing import stored


def sides():
    return [
        tuple(round(side * 100) for side in row)
        for row in Mask.objects.order_by("pk").values_list("x", "y", "width", "height")
    ]


def test_masks_are_drawn_by_pointer_and_by_keyboard(page, live_server):
    petition, _neighbour, _scan = shared_page()
    sign_in_to_admin(page, live_server.url, make_user("建檔人員").username, PASSWORD)
    page.goto(f"/admin/media/records/{petition.pk}/")
    follow(page.get_by_role("link", name="遮罩"))
    box = page.locator("[data-mask-page]").bounding_box()
    page.mouse.move(box["x"] + box["width"] * 0.5, box["y"] + box["height"] * 0.3)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] * 0.1, box["y"] + box["height"] * 0.2)
    page.mouse.up()
    follow(page.get_by_role("button", name="遮蔽此範圍"))
    page.locator("[data-mask-page]").focus()
    for key in ("ArrowLeft", "ArrowDown", "Shift+ArrowRight"):
        page.keyboard.press(key)
    with page.expect_navigation():
        page.keyboard.press("Enter")
    assert sides() == [(10, 20, 40, 10), (39, 46, 21, 10)]
    assert Axe().run(page, context=".media-admin").violations_count == 0


def test_one_click_masks_a_hint_in_the_form_and_in_the_report(page, live_server):
    case = make_case(summary="請願人王小明陳情案，電話0912-345-678。")
    sign_in_to_admin(page, live_server.url, make_user("審核人員").username, PASSWORD)
    page.goto("/admin/reports/personal-data/")
    follow(page.get_by_role("button", name="遮蔽「王小明」"))
    assert stored(case).masked_text == "王小明"
    page.goto(f"/admin/pages/{case.pk}/edit/")
    wait_for_form(page)
    page.get_by_role("button", name="遮蔽「0912-345-678」").click()
    expect(page.locator("[name=masked_text]")).to_have_value("王小明\n0912-345-678")
    expect(page.locator(".entry-masks")).to_have_count(0)
