"""Reads and posts the entry form as a browser would."""

import json
import re

import lxml.html
from django.test import Client
from django.urls import reverse

from tests.support.factories import make_user

BUTTONS = {
    "save": {},
    "autosave": {},
    "submit": {"action-submit": "1"},
    "publish": {"action-publish": "1"},
    "save-next": {"action-save": "next-record"},
    "submit-next": {"action-submit": "next-record"},
}


def signed_in(group="建檔人員"):
    client = Client()
    client.force_login(make_user(group))
    return client


def segment_values(rows):
    """What Wagtail's editor posts for segments, each a dict of its fields."""
    values = {"segments-count": len(rows)}
    for index, row in enumerate(rows):
        fixed = {"deleted": "", "order": index, "type": "segment", "id": row.get("id", "")}
        parts = ("members", "start", "end", "date", "topic", "continues_on")
        typed = {f"value-{part}": (row.get(part) or "").replace("\n", "") for part in parts}
        values |= {f"segments-{index}-{name}": value for name, value in (fixed | typed).items()}
    return values


class Form:
    def __init__(self, client, response):
        assert response.status_code == 200
        self.client, self.page = client, lxml.html.fromstring(response.content.decode())
        self.element = self.page.get_element_by_id("page-edit-form")
        self.address, self.values = self.element.action, {}
        for field in self.element.xpath(".//*[@name][not(ancestor::template)][not(@disabled)]"):
            if (value := _value_of(field)) is not None:
                self.values.setdefault(field.get("name"), []).append(value)
        for editor in self.element.xpath(".//*[@id='segments']"):
            rows, self.segment_errors = json.loads(editor.get("data-w-block-arguments-value"))
            self.segments = [row["value"] | {"id": row["id"] or ""} for row in rows]
            self.values |= segment_values(self.segments)

    @classmethod
    def new(cls, client, model, level, query=""):
        address = reverse("wagtailadmin_pages:add", args=["archive", model._meta.model_name, level.pk])
        return cls(client, client.get(address + query))

    @classmethod
    def of(cls, client, page):
        return cls(client, client.get(reverse("wagtailadmin_pages:edit", args=[page.pk])))

    def __getitem__(self, name):
        return self.values[name][0]

    def post(self, button="save", **typed):
        headers = {"Accept": "application/json"} if button == "autosave" else {}
        self.values |= {name: value if isinstance(value, list) else [value] for name, value in typed.items()}
        response = self.client.post(self.address, self.values | BUTTONS[button], headers=headers)
        if button == "autosave" and (answer := response.json())["success"]:
            self.address = answer.get("url", self.address)
            self.values["overwrite_revision_id"] = [answer["revision_id"]]
        return response

    def send(self, button="save", **typed):
        """For a post that must succeed."""
        response = self.post(button, **typed)
        if button == "autosave":
            assert response.json()["success"], response.json()
        else:
            assert response.status_code == 302, Form(self.client, response).errors
        return response

    def refused(self, button="save", **typed):
        """The form as it comes back."""
        return Form(self.client, self.post(button, **typed))

    @property
    def errors(self):
        """By field, the message beside it."""
        messages = self.element.xpath(".//*[@class='error-message']")
        return {m.xpath("ancestor::*[@data-contentpath][1]/@data-contentpath")[0]: m.text.strip() for m in messages}

    def options(self, name):
        return [option.text for option in self.element.xpath(f".//select[@name='{name}']/option") if option.text]

    @property
    def text(self):
        return self.page.text_content()


def _value_of(field):
    if field.tag == "textarea":
        return re.sub(r"\r\n?|\n", "\r\n", (field.text or "").removeprefix("\n"))
    if field.tag == "select":
        return (field.xpath("option[@selected]/@value") or field.xpath("option/@value") or [None])[0]
    if field.tag != "input" or (field.type == "checkbox" and not field.checked):
        return None
    return re.sub(r"[\r\n]", "", field.get("value", "on" if field.type == "checkbox" else ""))
