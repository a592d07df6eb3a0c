"""From an uploaded book to a visitor's search, by way of the desk."""

import pytest
from playwright.sync_api import expect

from archive import jobs
from archive.access import page_text
from archive.models import Card, Case, Scan
from tests.browser.keying import fill, wait_for_form
from tests.support.books import text_pdf
from tests.support.browser import follow, sign_in_to_admin
from tests.support.factories import PASSWORD, make_fonds, make_user
from tests.support.media_samples import BOOK, attach
from tests.support.typesetting import wrapped

SUMMARIES = ["請縣府整修雲朵大橋，以利兩岸居民通行案。", "請增設雲朵圖書站案。", "請疏濬雲朵溪，以防水患案。"]
# The venue belongs to no case, so it is in nothing but the page's own text.
PAGES = [
    ["時間：八十年四月八日", "地點：霓裳議事廳", "主席：高議長晴空"]
    + ["第一號　提案人：林小雲", f"案由：{SUMMARIES[0]}", "決議：通過。", "第二號　提案人：陳大霧"],
    [f"案由：{SUMMARIES[1]}", "決議：通過。", "第三號　提案人：黃彩虹", "案由：本案已經撤回。", "決議：保留。"]
    + ["第四號　提案人：王晴天", f"案由：{SUMMARIES[2]}", "決議：通過。"],
    ["附錄：議長致詞", "各位同仁，本次大會承蒙李白露先生蒞臨指導，謹此致謝。"],
]


@pytest.fixture
def book(settings, tmp_path, transactional_db):
    settings.MEDIA_ROOT = tmp_path / "storage"
    make_fonds()
    (path := tmp_path / f"{BOOK}.pdf").write_bytes(text_pdf(*map(wrapped, PAGES)))
    return path


def press(page, keys):
    with page.expect_navigation():
        page.keyboard.press(keys)
    wait_for_form(page)


def open_desk(page):
    follow(page.get_by_role("link", name="看頁編目"))
    follow(page.get_by_role("button", name="擬出案件"))
    wait_for_form(page)


def showing(page, number):
    expect(page.locator("[data-pane]")).to_have_attribute("data-shown", str(number))


def test_a_book_is_uploaded_three_cases_are_accepted_and_a_visitor_finds_a_word_on_the_page(page, live_server, book):
    sign_in_to_admin(page, live_server.url, make_user("建檔人員").username, PASSWORD)
    page.goto("/admin/media/")
    page.set_input_files("[name=chosen]", book)
    page.check("[name=new_books]")
    follow(page.get_by_role("button", name="上傳", exact=True))
    page.goto("/admin/")  # The upload's report reloads itself, which would cut across a click.
    jobs.run_pending()
    assert page_text.current_texts().count() == len(PAGES)

    open_desk(page)
    for field, code in (("class_0", "5"), ("class_1", "4"), ("class_2", "2")):
        page.focus(f"#id_{field}")
        page.keyboard.type(code)
    fill(page, "acquired_on", "94/1/3")
    for summary in (*SUMMARIES[:2], "本案已經撤回。", SUMMARIES[2]):
        expect(page.locator("#id_summary")).to_have_value(summary)
        press(page, "Control+Shift+Enter" if summary in SUMMARIES else "Alt+X")
    expect(page.get_by_text("沒有待核的案件")).to_be_visible()
    assert list(Case.objects.order_by("number").values_list("summary", "first_page", "last_page")) == [
        (summary, *pages) for summary, pages in zip(SUMMARIES, [(1, 1), (1, 2), (2, 2)], strict=True)
    ]
    assert not Card.objects.filter(live=True).exists()

    page.context.clear_cookies()
    page.goto("/search/?q=霓裳")
    expect(page.locator("main mark")).to_have_count(0)
    sign_in_to_admin(page, live_server.url, make_user("審核人員").username, PASSWORD)
    follow(page.get_by_role("link", name="全部核准"))
    page.get_by_role("button", name="核准並發布").click()
    expect(page.get_by_text("已核准 3 筆")).to_be_visible()
    jobs.run_pending()

    page.context.clear_cookies()
    assert not any("霓裳" in case.full_text for case in Case.objects.all())
    page.goto("/search/?q=霓裳")
    expect(page.locator(".passages").first).to_contain_text("機器辨識")
    follow(page.locator(".records__title a").first)
    expect(page.locator(".viewer__words mark")).to_have_text("霓裳")
    expect(page.locator(".viewer__marks mark").first).to_be_visible()


def test_the_desk_follows_the_page_numbers_and_takes_words_from_the_page(page, live_server, book):
    attach({book.name: book.read_bytes()}, "--new-books")
    jobs.run_pending()
    sign_in_to_admin(page, live_server.url, make_user("建檔人員").username, PASSWORD)
    open_desk(page)
    expect(page.locator("#id_summary")).to_be_focused()
    expect(page.locator(".desk-mark--case")).to_be_visible()
    press(page, "Alt+J")
    showing(page, 1)
    page.focus("#id_last_page")
    showing(page, 2)
    page.keyboard.press("Alt+.")
    showing(page, 3)
    page.keyboard.press("Alt+]")
    expect(page.locator("[data-formed=scan_number]")).to_have_text(f"{BOOK}-0001-0003")

    scan = Scan.objects.get(page=3)
    boxes = [
        box for line in page_text.staff_lines([scan.pk])[scan.pk] for box in zip(line.text, line.boxes, strict=True)
    ]

    def drag(first, last):
        shown = page.locator("[data-page] svg").bounding_box()
        for character, button in ((first, page.mouse.down), (last, page.mouse.up)):
            x, y, width, height = (side * shown["width"] / scan.width for side in dict(boxes)[character])
            page.mouse.move(shown["x"] + x + width / 2, shown["y"] + y + height / 2)
            button()

    page.focus("#id_person")
    drag("李", "露")
    expect(page.locator("[data-slot=person] .entry-chip")).to_contain_text("李白露")
    page.focus("#id_summary")
    drag("蒞", "謝")
    expect(page.locator("#id_summary")).to_have_value("蒞臨指導，謹此致謝")

    page.keyboard.press("Alt+T")
    page.get_by_label("一行文字").first.fill("附錄：副議長致詞")
    page.keyboard.press("Enter")
    expect(page.get_by_text("校正已儲存")).to_be_visible()
    assert page_text.staff_lines([scan.pk])[scan.pk][0].text == "附錄：副議長致詞"

    press(page, "Control+Enter")
    case = Case.objects.get()
    assert (case.summary, case.last_page, case.parts.written("person")) == ("蒞臨指導，謹此致謝", 3, ["李白露"])
    expect(page.get_by_text("每一頁都已有案件")).to_be_visible()
