"""The one click that adds a hint of personal data to a record's 遮蔽文字."""

from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext
from django.views.decorators.http import require_POST
from wagtail.admin import messages

from archive.access.masker import with_masked
from archive.editing.review.changing import Apply, Edit
from archive.models import Card, Record

LONGEST_TEXT = 200


class MaskText(Edit):
    """A reviewer's mask holds at once. A cataloguer's, on a published record, is submitted for review."""

    def change(self, records: dict[int, Record]) -> Apply:
        def apply(version: Record) -> None:
            version.masked_text = with_masked(version.masked_text, [self.options["text"]])

        return apply


@require_POST
def mask_text(request: HttpRequest, pk: int) -> HttpResponse:
    text = " ".join(request.POST.get("text", "").replace("\0", "").split())
    action = MaskText(request.user, {"text": text, "publish": True, "submit": True})
    card = action.candidates(Card.objects.filter(pk=pk)).first()
    if card is None:
        raise Http404
    try:
        if not 0 < len(text) <= LONGEST_TEXT:
            raise ValidationError(gettext("Give the text to mask, in at most 200 characters."))
        action.do(card.record)
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
    else:
        waits = card.live and not action.publishes(card.record)
        said = (
            gettext("“%(text)s” will be masked once a reviewer approves.")
            if waits
            else gettext("“%(text)s” is masked.")
        )
        messages.success(request, said % {"text": text})
    back = request.POST.get("next", "")
    return redirect(back if back.startswith("/") and url_has_allowed_host_and_scheme(back, None) else "personal_data")
