"""Days as cards hold them: `YYYYMMDD` numbers."""

import datetime


def day_number(day: datetime.date) -> int:
    return day.year * 10_000 + day.month * 100 + day.day
