from itertools import islice
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from wagtail import hooks
from wagtail.log_actions import log
from wagtail.snippets.models import register_snippet
from wagtail.snippets.permissions import get_permission_name

from codetables.editing.use import why_kept, why_not_theirs
from codetables.editing.viewsets import CodeTablesGroup
from codetables.models import CODES_STAMP, StampedModel
from codetables.stamps import touch

register_snippet(CodeTablesGroup)
_MOST_REASONS = 10


def _ours(rows: Any) -> list[Any]:
    return [row for row in rows if isinstance(row, StampedModel)]


@hooks.register("before_delete_snippet")
def keep_codes_in_use(request: HttpRequest, rows: Any) -> HttpResponse | None:
    """Runs before a single and a bulk deletion alike. If any row must stay, none is deleted."""
    if not (rows := _ours(rows)):
        return None
    if not request.user.has_perm(get_permission_name("delete", type(rows[0]))):
        raise PermissionDenied
    reasons = list(
        islice(filter(None, (why_not_theirs(row, request.user) or why_kept(row) for row in rows)), _MOST_REASONS)
    )
    for reason in reasons:
        messages.error(request, reason)
    return redirect(rows[0].snippet_viewset.get_url_name("list")) if reasons else None


@hooks.register("before_bulk_action")
def note_bulk_deletion(request: HttpRequest, action_type: str, rows: Any, action: Any) -> None:
    """Wagtail deletes in bulk by query, which neither logs nor tells the code book."""
    if action_type == "delete" and (rows := _ours(rows)):
        for row in rows:
            log(row, "wagtail.delete", user=request.user)
        touch(CODES_STAMP)
