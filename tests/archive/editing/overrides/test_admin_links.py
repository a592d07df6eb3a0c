"""Whatever the admin offers a group, that group can open."""

import re
from urllib.parse import urljoin, urlsplit

import lxml.html
import pytest
from django.urls import resolve

from archive.editing.roles import ADMINISTRATORS, CATALOGUERS, NAME_MAINTAINERS, REVIEWERS
from tests.support.entry_form import Form, signed_in
from tests.support.factories import make_case, make_file_item, make_tape

pytestmark = pytest.mark.django_db
# Scripts complete the first with the ticked rows, and the others take a POST or a form's preview data.
NOT_FOLLOWED = re.compile("/admin/bulk/|/logout/|/preview/")


def links_of(response, address):
    if "html" not in response["Content-Type"]:
        return []
    in_menus = re.findall(r'"url": "(/admin/[^"]+)"', response.text)
    found = (urljoin(address, link) for link in (*in_menus, *lxml.html.fromstring(response.text).xpath("//a/@href")))
    return [link for link in found if link.startswith("/admin/") and not NOT_FOLLOWED.search(link)]


@pytest.mark.parametrize("group", [ADMINISTRATORS, CATALOGUERS, NAME_MAINTAINERS, REVIEWERS])
def test_each_kind_of_link_opens(group):
    case = make_case(member=["林雲朵", "林議員"], agency=["雲朵縣政府"])
    make_case(member=["林芸朵"], live=False), make_tape(), make_file_item()
    Form.of(signed_in(), case).send("submit", summary="請拓寬雲朵大橋案。")
    client, waiting, views, failed = signed_in(group), ["/admin/"], set(), {}
    for address in waiting:
        if (view := resolve(urlsplit(address).path).view_name) in views:
            continue
        views.add(view)
        response = client.get(address, follow=True)
        # Wagtail refuses by going back to the dashboard.
        if response.status_code != 200 or response.redirect_chain[-1:] == [("/admin/", 302)]:
            failed[address] = response.status_code
        waiting += links_of(response, address)
    assert not failed
    assert {"wagtailadmin_account", "change_log"} <= views
