"""A reviewer deliberately changes a fixed identifier."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied, ValidationError
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.generic import FormView
from wagtail.admin.views.generic.base import WagtailAdminTemplateMixin

from archive.catalogue import identifiers
from archive.catalogue.tree import tree
from archive.models import Record
from codetables.book import codebook
from codetables.notation.errors import NotationError


class RenumberForm(forms.Form):
    identifier = forms.CharField(
        label=_("New identifier"), help_text=_("The one offered follows from the record as it is published.")
    )


class RenumberView(WagtailAdminTemplateMixin, FormView):
    template_name = "archive/editing/renumber.html"
    form_class = RenumberForm
    page_title = _("Renumber")
    header_icon = "edit"

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        self.record = get_object_or_404(Record, pk=kwargs["pk"], first_published_at__isnull=False).specific
        if not self.record.permissions_for_user(request.user).can_publish():
            raise PermissionDenied
        self.edit_url = reverse("wagtailadmin_pages:edit", args=[self.record.pk])
        return super().dispatch(request, *args, **kwargs)

    def get_breadcrumbs_items(self) -> list[dict[str, Any]]:
        here = [{"url": self.edit_url, "label": self.record.identifier}, {"url": "", "label": self.page_title}]
        return [*self.breadcrumbs_items, *here]

    def get_initial(self) -> dict[str, Any]:
        generated = identifiers.generate(self.record, tree().place_of(self.record), codebook())
        return {"identifier": generated or self.record.identifier}

    def form_valid(self, form: RenumberForm) -> HttpResponse:
        old = self.record.identifier
        try:
            identifiers.renumber(self.record, form.cleaned_data["identifier"], self.request.user)
        except (NotationError, ValidationError) as error:
            form.add_error("identifier", getattr(error, "messages", [str(error)]))
            return self.form_invalid(form)
        if self.record.identifier != old:
            message = gettext("%(old)s is now %(new)s. The old identifier redirects to it.")
            messages.success(self.request, message % {"old": old, "new": self.record.identifier})
        return redirect(self.edit_url)
