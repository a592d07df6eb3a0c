"""The screens that staff meet are in Traditional Chinese, as Taiwan writes it."""

import json
import re

import lxml.html
import pytest
from django.contrib.auth.models import Group
from django.urls import reverse

from archive.models import Case
from codetables.models import Code
from tests.support.entry_form import Form, signed_in
from tests.support.factories import make_case, make_file_item, make_fonds, make_tape, make_user

pytestmark = pytest.mark.django_db
# Names of keys, formats and standards, which are not translated.
KEPT = "ctrl|alt|shift|enter|tab|tiff?|jpe?g|mpeg|wmv|csv|ods|excel|english|javascript|user|div"
NOT_TAIWANS = "創建|用戶|添加|搜索|設置|默認|信息|界面|激活|鏈接|菜單|數據|發佈|核準|批準|禁用|加載|過濾|當前|工作流"
SPOKEN = "//text()[not(ancestor::script|ancestor::style|ancestor::code|ancestor::kbd)] | //@aria-label | //@placeholder"


def wording(response):
    page = lxml.html.fromstring(response.content.decode())
    for counter in page.xpath("//*[@data-side-panel-toggle-counter][@hidden]"):
        counter.drop_tree()
    return " ".join(page.xpath(SPOKEN) + page.xpath("//@title"))


def screens():
    case, code = make_case(), Code.objects.get(name="影本")
    Form.of(signed_in(), case).send("submit", summary="請拓寬雲朵大橋案。")
    pages = [
        *(("edit", page.pk) for page in (case, make_tape(), make_file_item(), make_fonds(), case.get_parent())),
        *((view, case.pk) for view in ("history", "workflow_history", "unpublish")),
        ("workflow_history_detail", case.pk, Case.objects.get().current_workflow_state.pk),
        ("revisions_compare", case.pk, "live", "latest"),
        ("add", "archive", "case", case.get_parent().pk),
        ("add_subpage", case.get_parent().pk),
    ]
    others = [
        *([name] for name in ("wagtailadmin_home", "wagtailadmin_account", "entry_start", "records")),
        ("wagtailadmin_explore", case.get_parent().pk),
        ("entry_renumber", case.pk),
        *(
            [f"wagtailsnippets_codetables_{model}:{view}"]
            for model in ("code", "classification")
            for view in ("list", "add")
        ),
        *((f"wagtailsnippets_codetables_code:{view}", code.pk) for view in ("edit", "delete", "history")),
        *([f"wagtailusers_{what}"] for what in ("users:index", "users:add", "groups:index")),
        ("wagtailusers_users:edit", make_user().pk),
        ("wagtailusers_groups:edit", Group.objects.get(name="建檔人員").pk),
        *([f"wagtailadmin_workflows:{view}"] for view in ("index", "add")),
    ]
    named = [(f"wagtailadmin_pages:{view}", *args) for view, *args in pages] + others
    return [reverse(name, args=args) for name, *args in named]


def test_no_screen_shows_english_or_wording_from_elsewhere(client):
    administrator, found = signed_in("系統管理人員"), {}
    for address, asker in [("/admin/login/", client), *((address, administrator) for address in screens())]:
        response = asker.get(address)
        assert response.status_code == 200, address
        text = wording(response)
        english = {word for word in re.findall(r"[A-Za-z]{3,}", text) if not re.fullmatch(KEPT, word.lower())}
        if wrong := english | set(re.findall(NOT_TAIWANS, text)):
            found[address] = sorted(wrong)
    assert not found, str(found)


def test_the_scripts_get_our_translations_too():
    catalogue = signed_in().get(reverse("wagtailadmin_javascript_catalog")).content.decode()
    assert json.dumps("已自動儲存。") in catalogue


def test_menus_and_tabs_that_the_site_does_not_use_are_gone():
    form = Form.of(signed_in("系統管理人員"), make_case())
    menu = form.page.get_element_by_id("wagtail-sidebar-props").text
    assert '"code-tables"' in menu
    assert not re.findall('"name": "(images|documents|help|snippets|collections|redirects|sites)"', menu)
    assert not form.page.xpath("//*[@role='tab']") and not {"slug", "seo_title", "go_live_at"} & set(form.values)


@pytest.mark.parametrize(("first", "last", "shown"), [("小芸", "白", "白小芸"), ("Yun", "Bai", "Yun Bai")])
def test_a_chinese_name_has_its_surname_first(first, last, shown):
    case = make_case(user=make_user(first_name=first, last_name=last))
    assert f"登錄者：{shown}" in Form.of(signed_in(), case).text
