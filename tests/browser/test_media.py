"""The page viewer, the tape player and the admin's player, in a real browser."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from archive import jobs
from archive.models import Scan, Segment
from tests.support.browser import DESKTOP, PHONE, sign_in_to_admin
from tests.support.factories import PASSWORD, make_case, make_tape, make_user
from tests.support.media_samples import BOOK, attach, film, picture, write

SEGMENTS = [Segment(("林曉霧",), 0, 3, topic="堤防"), Segment(("周秋霽", "吳踏雪"), 4, 9, topic="自來水")]
POSITION = "video => video.currentTime"


def assert_accessible(page):
    for size in (PHONE, DESKTOP):
        page.set_viewport_size(size)
        results = Axe().run(page)
        assert results.violations_count == 0, results.generate_report()


def wait_for_picture(page):
    page.locator("video").evaluate(
        "video => new Promise(done => setInterval(() => video.readyState > 1 && !video.seeking && done(), 20))"
    )


@pytest.fixture
def case(transactional_db, shared):
    made = make_case(first_page=2, last_page=4, full_text="主旨：<b>請整修</b>雲朵大橋。")
    make_case(first_page=1, last_page=1)
    make_case(first_page=4, last_page=4, jpg_restriction="closed")
    real = (shared / "data" / "scan" / "penghu_2002_p1.tif").read_bytes()
    attach({f"{BOOK}/{number}.tif": real if number == 2 else picture(number) for number in (1, 2, 3, 4)})
    return made


@pytest.fixture
def tape(transactional_db):
    second = make_tape(segments=SEGMENTS[1:])
    continued = [SEGMENTS[0], SEGMENTS[1]._replace(continues_on=second.identifier)]
    made = make_tape(segments=continued, video_restriction="open")
    attach({f"{made.identifier}.mpg": film("mpg", 10)})
    return made


def test_reading_the_real_scan_with_mouse_and_keyboard(page, case):
    page.goto(f"/id/{case.identifier}/")
    image, stage, place = (page.locator(f".viewer__{part}") for part in ("page", "stage", "place"))
    expect(image).to_have_js_property("naturalWidth", 985)
    expect(page.locator(".viewer__text")).to_have_text(case.full_text)
    assert_accessible(page)

    fitted = image.bounding_box()
    for _ in range(3):
        page.get_by_role("button", name="放大").click()
    expect(image).to_have_js_property("naturalWidth", 1624)
    zoomed, frame = image.bounding_box(), stage.bounding_box()
    assert zoomed["width"] == pytest.approx(fitted["width"] * 1.5**3, abs=2)
    page.mouse.move(frame["x"] + 100, frame["y"] + 100)
    page.mouse.down()
    page.mouse.move(frame["x"] + 180, frame["y"] + 150)
    page.mouse.up()
    page.keyboard.press("ArrowDown")
    moved = image.bounding_box()
    assert (moved["x"] - zoomed["x"], moved["y"] - zoomed["y"]) == pytest.approx((80, 50 - 80), abs=1)

    for key in ("0", "r"):
        page.keyboard.press(key)
    assert frame["width"] >= image.bounding_box()["width"] > image.bounding_box()["height"]
    page.keyboard.press("f")
    page.wait_for_selector(".viewer:fullscreen")
    page.keyboard.press("f")
    page.wait_for_selector(".viewer:not(:fullscreen)")

    # Vertical text: the next page lies to the left.
    page.keyboard.press("ArrowLeft")
    expect(place).to_have_text("第 3 頁 (2/3)")
    page.keyboard.press("End")
    expect(stage).to_contain_text("不開放")
    expect(page.get_by_role("link", name="本頁 JPG")).to_be_hidden()
    page.get_by_role("button", name="由右向左").click()
    for _ in range(3):
        page.keyboard.press("ArrowLeft")
    page.get_by_role("link", name="前往該頁的紀錄").click()
    expect(place).to_have_text("第 1 頁 (1/1)")


def test_reading_by_touch(page, case):
    page.set_viewport_size(PHONE)
    session = page.context.new_cdp_session(page)
    session.send("Emulation.setTouchEmulationEnabled", {"enabled": True, "maxTouchPoints": 2})
    page.goto(f"/id/{case.identifier}/#page-3")
    expect(page.locator(".viewer__place")).to_contain_text("第 3 頁")
    height = page.locator(".viewer__stage").bounding_box()["y"] + 150

    def touch(*steps):
        for index, places in enumerate([*steps, ()]):
            points = [{"x": x, "y": height, "id": finger} for finger, x in enumerate(places)]
            kind = "touchEnd" if not places else "touchMove" if index else "touchStart"
            session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    touch([300], [220], [100])
    expect(page.locator(".viewer__place")).to_contain_text("第 2 頁")
    before = page.locator(".viewer__page").bounding_box()["width"]
    touch([160, 220], [130, 250], [100, 280])
    assert page.locator(".viewer__page").bounding_box()["width"] == pytest.approx(before * 3, rel=0.05)


def test_playing_a_tape_from_its_second_segment(page, tape):
    page.goto(f"/id/{tape.identifier}/")
    video = page.locator("video")
    wait_for_picture(page)
    assert video.evaluate("video => video.textTracks[0].cues.length") == 2
    assert_accessible(page)

    video.evaluate("video => video.addEventListener('seeked', () => video.dataset.landed = video.played.length)")
    page.locator("#segment-2 a").first.click()
    page.wait_for_selector("video[data-landed]")
    expect(page.locator(".player__clock")).to_have_text(re.compile("00:00:(0[5-9]|10)"))
    assert video.evaluate("video => video.played.start(0)") == pytest.approx(4, abs=0.1)
    assert page.url.endswith("#segment-2")

    video.evaluate("video => { video.pause(); video.currentTime = 1 }")
    expect(page.locator("tr[aria-current]")).to_have_id("segment-1")
    page.locator(".player__timeline a").last.click()
    expect(page.locator("tr[aria-current]")).to_have_id("segment-2")

    page.goto("about:blank")
    page.goto(f"/id/{tape.identifier}/#segment-2")
    wait_for_picture(page)
    assert video.evaluate(POSITION) == 4
    following = tape.segment_list[1].continues_on
    page.get_by_role("link", name=following, exact=True).click()
    page.wait_for_url(re.compile(f"/id/{following}/"))


def test_a_cataloguer_sets_a_segment_from_the_video_and_uploads_a_folder(page, live_server, tape, tmp_path):
    sign_in_to_admin(page, live_server.url, make_user("建檔人員").username, PASSWORD)
    page.goto(f"/admin/pages/{tape.pk}/edit/")
    page.wait_for_selector("[data-entry][data-ready]")
    page.keyboard.press("Alt+n")
    expect(page.locator("[name=segments-2-value-members]")).to_be_focused()
    page.locator("[name=segments-0-value-topic]").click()
    wait_for_picture(page)
    for position, key in ((1.5, "Alt+i"), (2.5, "Alt+o")):
        page.locator("video").evaluate(f"video => {{ video.currentTime = {position} }}")
        page.keyboard.press(key)
    page.get_by_role("button", name="將片長設為").click()
    expect(page.locator("[name=segments-0-value-start]")).to_have_value("00:00:01")
    expect(page.locator("[name=segments-0-value-end]")).to_have_value("00:00:02")
    expect(page.locator("[name=segments-1-value-start]")).to_have_value("00:00:04")
    expect(page.locator("#id_length")).to_have_value("00:00:10")

    make_case()
    page.on("dialog", lambda dialog: dialog.accept())
    page.goto("/admin/media/")
    page.locator("[name=folder]").set_input_files(write(tmp_path / BOOK, {"0007.tif": picture()}))
    page.get_by_role("button", name="上傳", exact=True).click()
    expect(page.locator(".media-admin")).to_contain_text("新增 1 個")
    jobs.run_pending()
    assert list(Scan.objects.values_list("book", "page", "state")) == [(BOOK, 7, "ready")]
