"""A list and the place reached in it. The resumption token holds all of it, so the server keeps nothing.

Lists run in the order of HarvestState's ids, which no edit changes: a record is met once, whatever happens to it.
"""

from dataclasses import astuple, dataclass, replace

from django.conf import settings
from django.core import signing
from django.db.models import F, QuerySet

from archive.exchange.harvest.sets import former_members_of, members_of
from archive.exchange.oai.request import METADATA_PREFIX, OaiError, OaiRequest, read_period
from archive.models import HarvestState

# Up to this many changes are found through the datestamp index and sorted; more are met sooner in id order.
FEW_CHANGES = 20_000


@dataclass(frozen=True)
class Listing:
    verb: str
    start: str
    end: str
    set_spec: str
    by_datestamp: bool = False
    size: int = 0
    cursor: int = 0
    after: int = 0
    prefix: str = METADATA_PREFIX

    @classmethod
    def begin(cls, request: OaiRequest) -> "Listing":
        request.check_format()
        start, end, set_spec = (request.arguments.get(name, "") for name in ("from", "until", "set"))
        listing = cls(request.verb, start, end, set_spec, prefix=request.arguments["metadataPrefix"])
        dated = bool(listing.start or listing.end)
        few = dated and listing._in_period()[: FEW_CHANGES + 1].count() <= FEW_CHANGES
        return replace(listing, by_datestamp=few, size=listing._states().count())

    @classmethod
    def resume(cls, request: OaiRequest) -> "Listing":
        try:
            listing = cls(*_signer().unsign_object(request.arguments["resumptionToken"]))
        except signing.BadSignature:
            listing = None
        if listing is None or listing.verb != request.verb:
            raise OaiError("badResumptionToken", "This resumptionToken was not issued here, or not for this verb.")
        return listing

    @property
    def token(self) -> str:
        return _signer().sign_object(astuple(self))

    def page(self) -> tuple[list[HarvestState], "Listing | None"]:
        """The next states, and the rest of the list if there is any."""
        # Adding zero keeps the planner from walking the whole table for the sake of its order.
        states = self._states().alias(place=F("pk") + 0 if self.by_datestamp else F("pk"))
        later = states.filter(place__gt=self.after).order_by("place")
        found: list[HarvestState] = list(later[: settings.OAI_PAGE_SIZE + 1])
        if len(found) <= settings.OAI_PAGE_SIZE:
            return found, None
        found.pop()
        cursor = self.cursor + len(found)
        return found, replace(self, cursor=cursor, after=found[-1].pk, size=max(self.size, cursor + 1))

    def _in_period(self) -> QuerySet[HarvestState]:
        first, last = read_period(self.start, self.end)
        bounds = {"datestamp__gte": first, "datestamp__lte": last}
        return HarvestState.objects.filter(**{lookup: moment for lookup, moment in bounds.items() if moment})

    def _states(self) -> QuerySet[HarvestState]:
        if not self.set_spec:
            return self._in_period()
        members = members_of(self.set_spec)
        return self._in_period().filter(members | former_members_of(self.set_spec) if self.start else members)


def _signer() -> signing.Signer:
    return signing.Signer(salt="oai-pmh", sep="~")
