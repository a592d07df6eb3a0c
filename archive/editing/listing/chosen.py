"""What the pages share that act on the records chosen in the listing."""

import datetime
from functools import cached_property
from typing import Any, ClassVar

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.dateparse import parse_datetime
from django.utils.translation import gettext as _
from wagtail.admin import messages
from wagtail.admin.utils import get_valid_next_url_from_request

from archive.access.permissions import granted_paths
from archive.editing.admin_page import AdminPage
from archive.editing.listing.selection import Selection, SelectionError


class ChosenRecordsPage(AdminPage):
    """The query string chooses the records, as it does in the records listing.

    With its route called `review_<name>`, the class can be offered by the hook `register_record_actions`.
    """

    name: ClassVar[str]
    label: ClassVar[Any]
    permission: str
    header_icon = "tasks"

    def allowed(self) -> bool:
        return bool(granted_paths(self.request.user, self.permission))

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if not self.allowed():
            raise PermissionDenied
        self.opened_at = timezone.now()
        self.parent = {"url": reverse("records"), "label": _("Record listing")}
        self.params = request.GET.copy()
        if self.params.get("ticked") == "no":
            self.params.pop("id", None)
        self.selection = Selection(self.params, request.user)
        try:
            if self.params.get("ticked") == "yes" and "id" not in self.params:
                raise SelectionError(_("Tick at least one record."))
            self.cards = self.selection.cards()
        except SelectionError as error:
            messages.error(request, str(error))
            return redirect(self.next_url)
        return super().dispatch(request, *args, **kwargs)

    @cached_property
    def next_url(self) -> str:
        return get_valid_next_url_from_request(self.request) or f"{reverse('records')}?{self.selection.query()}"

    @property
    def seen_at(self) -> datetime.datetime:
        """When the page that is being posted was shown."""
        try:
            posted = parse_datetime(self.request.POST.get("seen_at", ""))
        except ValueError:
            posted = None
        return posted if posted and posted.tzinfo else self.opened_at

    def get_page_title(self) -> str:
        return str(self.label)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(chosen_by=self.selection.in_words(), next_url=self.next_url, **kwargs)
