"""The demo's information page, and the description of its council."""

from archive.catalogue.levels import home_page
from archive.models import Fonds
from home.demo.council import FONDS_CODE
from home.models import InformationPage

_HISTORY = (
    "雲朵縣議會是為示範本系統而虛構的議會，所有人物、地名、機關與議案皆非真實。\n\n"
    "本全宗收錄第一屆至第三屆的議事錄、公報、質詢錄影帶與行政檔案。"
)
_ABOUT = """
<p>本站典藏議會的公報、議事錄、錄影帶與檔案，供各界檢索、閱覽與引用。</p>
<h2>示範資料</h2>
<p>目前所見的<a linktype="page" id="{fonds}">雲朵縣議會</a>純屬虛構，人物、地名與議案都由程式產生。</p>
<h2>資料如何編排</h2>
<p>每個議會是一個全宗，其下依屆、大會、會次排列各案與錄影帶；行政檔案則依類排列。每筆資料都有永久連結，可放心引用。</p>
<h2>使用限制</h2>
<ul>
<li><b>開放</b>：任何人都可以閱覽、下載與列印。</li>
<li><b>限印</b>：可在線上閱覽，不提供下載。</li>
<li><b>限閱</b>：經核准的閱覽者登入後，可在線上閱覽。</li>
<li><b>不開放</b>：只提供目錄資料。</li>
</ul>
"""


def load() -> None:
    fonds = Fonds.objects.get(code=FONDS_CODE)
    fonds.description = _HISTORY
    fonds.save_revision().publish()
    home = home_page()
    if not home.get_children().filter(slug="about").exists():
        about = InformationPage(title="關於本站", slug="about", body=_ABOUT.format(fonds=fonds.pk), live=False)
        home.add_child(instance=about).save_revision().publish()
