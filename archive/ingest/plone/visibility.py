"""When Plone showed an item. Its dates are instants and ours are days, so each is rounded towards hiding."""

import datetime
from typing import Any, NamedTuple

from django.utils import timezone

# Plone writes far-off dates for "always".
_FIRST_YEAR, _LAST_YEAR = 1971, 2498


class Visibility(NamedTuple):
    hidden: bool = False
    opens: datetime.date | None = None
    closes: datetime.date | None = None

    def within(self, outer: "Visibility") -> "Visibility":
        """An item's visibility inside its folder. The folder's opening date counts only while it is to come."""
        later = outer.opens if outer.opens and outer.opens > timezone.localdate() else None
        opens = max(filter(None, (self.opens, later)), default=None)
        closes = min(filter(None, (self.closes, outer.closes)), default=None)
        if opens and closes and closes < opens:
            return Visibility(True, closes, closes)
        return Visibility(self.hidden or outer.hidden, opens, closes)

    @property
    def is_public(self) -> bool:
        today = timezone.localdate()
        return not self.hidden and (self.opens or today) <= today <= (self.closes or today)

    def covers(self, other: "Visibility") -> bool:
        """Whether this is public whenever the other is, from today on."""
        today, never = timezone.localdate(), datetime.date.max
        start, end = max(other.opens or today, today), other.closes or never
        if other.hidden or end < start:
            return True
        return not self.hidden and (self.opens or today) <= start and end <= (self.closes or never)


def read_moment(value: Any) -> datetime.datetime | None:
    """In the site's time zone. Raises ValueError if it is no date."""
    if value in (None, "", "None"):
        return None
    moment = datetime.datetime.fromisoformat(str(value).strip())
    moment = moment.replace(year=min(max(moment.year, 4), 9996))
    return timezone.localtime(moment) if moment.tzinfo else timezone.make_aware(moment)


def read_dates(effective: Any, expires: Any) -> Visibility:
    """Raises ValueError if either is no date."""
    start, end, day = read_moment(effective), read_moment(expires), datetime.timedelta(days=1)
    opens = start.date() if start and start.year >= _FIRST_YEAR else None
    if opens and start and start > timezone.now() and start.time() != datetime.time.min:
        opens += day
    closes = max(end.date() - day, datetime.date(1900, 1, 1)) if end and end.year <= _LAST_YEAR else None
    return Visibility(False, opens, closes)
