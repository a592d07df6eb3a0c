"""Keys records into the entry form as a cataloguer does: by keyboard, with Chinese through an input method."""

from playwright.sync_api import expect

SHORTCUTS = {"save-next": "Control+Enter", "submit-next": "Control+Shift+Enter"}


def compose(page, text):
    """Types through an input method, confirming the candidate with Enter as Zhuyin typists do."""
    session = page.context.new_cdp_session(page)
    session.send("Input.imeSetComposition", {"text": "ㄧˋ", "selectionStart": 2, "selectionEnd": 2})
    session.send("Input.imeSetComposition", {"text": text, "selectionStart": 0, "selectionEnd": 0})
    enter = {"key": "Enter", "code": "Enter", "windowsVirtualKeyCode": 229}
    session.send("Input.dispatchKeyEvent", {"type": "rawKeyDown", **enter})
    session.send("Input.insertText", {"text": text})
    session.send("Input.dispatchKeyEvent", {"type": "keyUp", **enter})
    session.detach()


def focused(page):
    return page.evaluate("document.activeElement.id")


def enter_until(page, field):
    """Presses Enter until that field has the focus."""
    for _ in range(40):
        if focused(page) == f"id_{field}":
            return
        page.keyboard.press("Enter")
    raise AssertionError(f"Enter never reaches {field}")


def fill(page, field, text):
    enter_until(page, field)
    page.keyboard.type(text) if text.isascii() else compose(page, text)


def wait_for_form(page):
    page.wait_for_selector("[data-entry][data-ready]")


def start(page, kind, fonds="003", term="9", session="3", sitting="5"):
    """From anywhere in the admin to a new form."""
    page.goto("/admin/entry/")
    page.press("#id_fonds", "Home")
    page.keyboard.type(fonds)
    page.select_option("#id_kind", kind)
    for name, code in {"term": term, "session": session, "sitting": sitting}.items():
        page.fill(f"#id_{name}", code)
    page.keyboard.press("Enter")
    wait_for_form(page)


def start_cases(page, fonds="003", term="9", session="3", sitting="5", volume="1", chair="雲大同"):
    """Opens a case form and fills in what carries over, class 5-4-2 included. It ends in 案由."""
    start(page, "proceedings", fonds, term, session, sitting)
    fill(page, "volume", volume)
    for field, code in (("class_0", "5"), ("class_1", "4"), ("class_2", "2")):
        fill(page, field, code)
    fill(page, "date_start", "80/4/8")
    fill(page, "first_page", "0001")
    page.focus("#id_chair")
    compose(page, chair)
    page.focus("#id_acquired_on")
    page.keyboard.type("94/1/3")
    page.focus("#id_summary")


def key_case(page, summary, last_page=None, members=(), then="submit-next"):
    """Keys one case from 案由 on, and returns its 典藏號 as the form showed it. `then` is one of SHORTCUTS."""
    expect(page.locator("#id_summary")).to_be_focused()
    compose(page, summary)
    enter_until(page, "last_page")
    if last_page:
        page.keyboard.type(f"{last_page:04d}")
        assert focused(page) == "id_member", "a full page number moves the focus on"
    enter_until(page, "member")
    for name in members:
        compose(page, name)
        page.keyboard.press("Enter")
    pages = "-".join(page.input_value(f"#id_{end}_page") for end in ("first", "last"))
    expect(page.locator("[data-formed=scan_number]")).to_contain_text(pages, timeout=30_000)
    identifier = page.locator("[data-formed=identifier]").inner_text()
    page.keyboard.press(SHORTCUTS[then])
    page.locator(".entry-note a", has_text=identifier).wait_for()
    wait_for_form(page)
    return identifier
