"""What `yishi verify` checks of the harvest ledger."""

from collections.abc import Iterator

from django.db.models import Exists, OuterRef
from django.utils.translation import gettext as _

from archive import access
from archive.exchange.harvest.settling import settle
from archive.models import HarvestState

MOST_LISTED = 100


def problems() -> Iterator[str]:
    settle()
    cards, offered = access.public_cards(), HarvestState.objects.filter(deleted=False)
    same = {"record_id": OuterRef("record_id"), "identifier": OuterRef("identifier")}
    for identifier in cards.exclude(Exists(offered.filter(**same))).values_list("identifier", flat=True)[:MOST_LISTED]:
        yield _("%(identifier)s is public, but OAI-PMH does not offer it.") % {"identifier": identifier}
    for identifier in offered.exclude(Exists(cards.filter(**same))).values_list("identifier", flat=True)[:MOST_LISTED]:
        yield _("%(identifier)s is not public, but OAI-PMH has not noted its deletion.") % {"identifier": identifier}
