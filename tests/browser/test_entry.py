from time import monotonic

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from archive.models import Card, Case, Sitting, Tape
from authority.models import Entry, TermServed
from codetables.models import Code, Table
from tests.browser.keying import compose, enter_until, fill, focused, key_case, start, start_cases, wait_for_form
from tests.support.browser import sign_in_to_admin
from tests.support.factories import PASSWORD, make_user


@pytest.fixture
def desk(page, live_server):
    sign_in_to_admin(page, live_server.url, make_user("建檔人員").username, PASSWORD)
    return page


def member_of_term(name):
    entry = Entry.objects.create(name=name, council="001")
    TermServed.objects.create(entry=entry, fonds_code="003", term_code="09")
    return entry


def test_three_cases_in_a_row_from_the_keyboard(desk):
    start_cases(desk)
    shown = [
        key_case(desk, "請整修雲朵大橋案。", last_page=3, members=["雲小明", "林霧"]),
        key_case(desk, "請增設雲朵圖書站案。", members=["林霧"]),
        key_case(desk, "請疏濬彩虹溪案。", last_page=9, then="save-next"),
    ]

    cases = list(Case.objects.order_by("number"))
    assert shown == [case.identifier for case in cases] == [f"003-09-03OA-01-5-4-2-0000{n}" for n in (1, 2, 3)]
    assert [case.summary for case in cases] == ["請整修雲朵大橋案。", "請增設雲朵圖書站案。", "請疏濬彩虹溪案。"]
    assert [(case.first_page, case.last_page) for case in cases] == [(1, 3), (4, 4), (5, 9)]
    assert [case.parts.written("member") for case in cases] == [["雲小明", "林霧"], ["林霧"], []]
    carried = {(c.get_parent().slug, c.date_start, c.date_end, *c.parts.written("chair")) for c in cases}
    assert carried == {("05", "1991-04-08", "1991-04-08", "雲大同")}
    assert [Card.objects.get(pk=case.pk).review for case in cases] == ["submitted", "submitted", ""]
    assert sorted(Entry.objects.values_list("name", flat=True)) == ["林霧", "雲大同", "雲小明"]
    assert desk.input_value("#id_number") == "00004"


def test_enter_inside_an_input_method_neither_submits_nor_moves_on(desk):
    start(desk, "proceedings")
    desk.evaluate("document.addEventListener('submit', () => window.submitted = true, true)")
    for field in ("volume", "summary", "member"):
        fill(desk, field, "上")
        assert (focused(desk), desk.input_value(f"#id_{field}")) == (f"id_{field}", "上")
    assert desk.evaluate("window.submitted") is None
    assert desk.locator(".entry-chip").count() == 0


def test_autosave_takes_no_number_and_the_buttons_then_save_the_same_record(desk):
    start_cases(desk)
    desk.wait_for_timeout(2200)  # Wagtail starts to watch a form two seconds after loading it.
    compose(desk, "請整修")
    desk.wait_for_url("**/edit/")
    assert list(Case.objects.values_list("number", "identifier")) == [(None, None)]
    assert not Entry.objects.exists()

    desk.fill("#id_sitting", "6")
    desk.focus("#id_summary")
    key_case(desk, "雲朵大橋案。")
    case = Case.objects.get()
    assert (case.number, case.summary, case.get_parent().slug) == (1, "請整修雲朵大橋案。", "06")
    assert [(level.code, level.numchild) for level in Sitting.objects.order_by("code")] == [("05", 0), ("06", 1)]


def test_names_by_typing_by_checklist_and_by_pasting(desk, tmp_path):
    namesake = Entry.objects.create(name="林霧", council="001", born="1901")
    members = [member_of_term(name) for name in ("林霧", "雲小明", "雲小華")]
    category = Code.objects.create(table=Table.AGENCY_CATEGORY, name="雲朵廳處")
    Entry.objects.create(kind="agency", name="雲朵水利局", council="001", category=category)
    start(desk, "proceedings")

    fill(desk, "member", "林")
    expect(desk.get_by_role("option", name="林霧")).to_have_text(["林霧第九屆", "林霧1901–"])
    for key in ("ArrowDown", "ArrowDown", "Enter", "Alt+l"):
        desk.keyboard.press(key)
    expect(desk.locator("dialog[open] label")).to_have_text(["林霧", "雲小明", "雲小華"])
    for key in ("ArrowDown", "ArrowDown", "Space", "Enter"):
        desk.keyboard.press(key)

    expect(desk.locator("#id_member")).to_be_focused()
    enter_until(desk, "cosigner")
    desk.context.grant_permissions(["clipboard-read", "clipboard-write"])
    desk.evaluate("text => navigator.clipboard.writeText(text)", "雲小華、笛布斯‧雲朵\n霧 Wu Yun。")
    desk.keyboard.press("Control+v")
    expect(desk.locator("[data-slot=cosigner] [data-state=new]")).to_have_count(2)

    enter_until(desk, "agency")
    desk.keyboard.press("Alt+l")
    desk.get_by_role("group", name="雲朵廳處").get_by_label("雲朵水利局").check()
    desk.keyboard.press("Enter")
    (tmp_path / "附件.pdf").write_bytes(b"%PDF-1.4 fictional")
    desk.set_input_files("#id_attached", tmp_path / "附件.pdf")
    assert Axe().run(desk, context="[data-entry]").response["violations"] == []
    with desk.expect_navigation(url="**/*after=*"):
        desk.keyboard.press("Control+Enter")

    case = Case.objects.get()
    assert [name.entry_id for name in case.parts.names[:3]] == [namesake.pk, members[1].pk, members[2].pk]
    assert case.parts.written("cosigner") == ["雲小華", "笛布斯‧雲朵", "霧 Wu Yun"]
    assert case.parts.written("agency") == ["雲朵水利局"]
    assert [item.title for item in case.attachments.all()] == ["附件.pdf"]


def test_a_tape_from_the_keyboard_with_an_overlap_shown_at_its_segment(desk):
    start(desk, "tape")
    for field, text in (("interpellation", "D1"), ("reel", "1"), ("recorded_on", "75/3/31"), ("length", "5645")):
        fill(desk, field, text)
    expect(desk.locator("[data-formed=identifier]")).to_have_text("09-03OA05-D1-1")
    for members, times in (("雲小明", ["", "1955"]), ("林霧、雲小華", ["1900", "5645"])):
        desk.keyboard.press("Alt+n")
        compose(desk, members)
        for time in times:
            desk.keyboard.press("Enter")
            desk.keyboard.type(time)
    fill(desk, "official", "雲朵廳廳長王大雲")
    desk.keyboard.press("Control+Shift+Enter")

    expect(desk.locator(".entry-segment").nth(1)).to_contain_text("重疊")
    wait_for_form(desk)
    desk.fill("[name=segments-1-value-start]", "00:19:56")
    with desk.expect_navigation(url="**/*after=*"):
        desk.keyboard.press("Control+Shift+Enter")

    tape = Tape.objects.get()
    assert [segment[:3] for segment in tape.segment_list] == [(("雲小明",), 0, 1195), (("林霧", "雲小華"), 1196, 3405)]
    assert tape.parts.written("member") == ["雲小明", "林霧", "雲小華"]
    assert desk.input_value("#id_reel") == "2"


def test_a_button_pressed_during_an_autosave_waits_for_it_and_keeps_its_meaning(page, live_server):
    sign_in_to_admin(page, live_server.url, make_user("審核人員").username, PASSWORD)
    # Held from the start, since a slow machine autosaves before the form is filled.
    held = []
    page.route(
        "**/add/archive/case/*/",
        lambda route: held.append(route) if route.request.method == "POST" else route.continue_(),
    )
    start_cases(page)
    page.wait_for_timeout(2200)
    compose(page, "請整修雲朵大橋案。")
    enter_until(page, "member")
    deadline = monotonic() + 30
    while not held and monotonic() < deadline:
        page.wait_for_timeout(100)
    page.locator("[name=action-publish]").dispatch_event("click")
    page.wait_for_timeout(300)
    (autosave,) = held
    with page.expect_navigation(url=lambda url: "/edit/" not in url and "/add/" not in url):
        autosave.continue_()

    assert list(Case.objects.values_list("number", "live")) == [(1, True)]
