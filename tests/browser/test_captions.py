import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from archive import jobs
from archive.models import Segment
from tests.support.browser import PHONE, follow, sign_in_to_admin
from tests.support.captions import served, srt
from tests.support.factories import PASSWORD, make_tape, make_user
from tests.support.media_samples import attach, write
from tests.support.speech import write_silent_tape

SAID = ("請問局長堤防何時完工？", "報告議員，明年三月。", "抽水機也要一併裝好。", "謝謝。")
SHOWING = """video => [...video.textTracks].filter(track => track.kind == 'captions' && track.mode == 'showing')
    .flatMap(track => [...track.activeCues ?? []].map(cue => cue.text))"""


def test_subtitles_are_uploaded_corrected_found_and_followed(page, live_server, tmp_path):
    tape = make_tape(video_restriction="open", segments=[Segment(("甲一郎",), 0, 5), Segment(("乙二郎",), 6, 12)])
    write_silent_tape(tmp_path / f"{tape.identifier}.mp4", 13)
    attach(tmp_path)
    sign_in_to_admin(page, live_server.url, make_user("審核人員").username, PASSWORD)
    page.goto("/admin/media/")
    name = f"{tape.identifier}.srt"
    page.locator("[type=file]:not([name=folder])").set_input_files(
        write(tmp_path, {name: srt(*SAID, encoding="cp950")}) / name
    )
    page.get_by_role("button", name="上傳", exact=True).click()
    expect(page.locator(".media-admin")).to_contain_text("新增 1 個")
    jobs.run_pending()
    page.goto(f"/admin/media/tapes/{tape.pk}/captions/")
    page.locator(".cue textarea").last.fill("謝謝局長。")
    follow(page.get_by_role("button", name="儲存校正"))
    assert served(tape)[-1] == "謝謝局長。"

    page.context.clear_cookies()
    page.goto("/search/?q=抽水機")
    expect(page.locator(".passages")).to_contain_text("乙二郎")
    follow(page.locator(".records__title a"))
    video = page.locator("video")
    page.wait_for_function(f"({SHOWING})(document.querySelector('video')).length")
    assert video.evaluate("video => video.currentTime") == pytest.approx(6, abs=1)
    assert video.evaluate(SHOWING) == [SAID[2]]
    expect(page.locator(".transcript [aria-current] mark")).to_have_text("抽水機")
    assert Axe().run(page).violations_count == 0
    page.locator(".transcript li a").first.click()
    expect(page.locator(".transcript [aria-current]")).to_contain_text(SAID[0])
    expect(page.locator(".transcript [aria-current]")).to_contain_text(SAID[1])
    page.set_viewport_size(PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
