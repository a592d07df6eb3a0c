"""The queue of likely duplicates, and the pairs declared not the same."""

from dataclasses import replace
from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from wagtail.admin import messages

from archive.names import suggesting, tasks
from archive.names.admin.base import NamesView, ids_in
from archive.names.evidence import evidence_for
from authority import merging
from authority.models import DistinctPair, SuggestionRun
from authority.suggestions.reasons import in_words


class SuggestionsView(NamesView):
    template_name = "archive/names/admin/suggestions.html"
    page_title = _("Likely duplicates")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        is_stale = not SuggestionRun.objects.filter(fingerprint=suggesting.fingerprint()).exists()
        if is_stale and suggesting.search_is_quick():
            suggesting.suggest_merges()
            is_stale = False
        context = self.paginated(suggesting.open_suggestions(), 10)
        known = evidence_for([pk for likely in context["page_obj"] for pk in likely[:2]], self.visit)
        pairs = []
        for likely in context["page_obj"]:
            if (first := known.get(likely.first_id)) and (second := known.get(likely.second_id)):
                sides = [
                    replace(one, beside=other.profile.entry.name) for one, other in ((first, second), (second, first))
                ]
                pairs.append({"likely": likely, "reason": in_words(likely.reasons), "sides": sides})
        return super().get_context_data(pairs=pairs, is_stale=is_stale, run=SuggestionRun.objects.first(), **context)

    def post(self, request: Any) -> HttpResponse:
        if "search" in request.POST:
            return self.run(tasks.search, quick=suggesting.search_is_quick())
        ids = ids_in(request.POST.getlist("id"))
        if len(ids) != 2:
            raise merging.AuthorityError(gettext("Choose two entries."))
        merging.declare_distinct(*ids, user=request.user)
        messages.success(request, gettext("These two will not be suggested again."))
        return redirect(request.get_full_path())


class DistinctView(NamesView):
    template_name = "archive/names/admin/distinct.html"
    page_title = _("Marked as not the same")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        pairs = DistinctPair.objects.select_related("first", "second", "user").order_by("-pk")
        return super().get_context_data(**self.paginated(pairs, 50))

    def post(self, request: Any) -> HttpResponse:
        for pk in ids_in(request.POST.getlist("pair")):
            merging.forget_distinct(pk)
        messages.success(request, gettext("These two may be suggested again."))
        return redirect("entries:distinct")
