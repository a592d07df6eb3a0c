from typing import Any

from wagtail.permissions import page_permission_policy

from archive.catalogue.levels import home_page
from archive.models import Fonds


class Rights:
    """What a user may do in each fonds. A fonds that does not exist yet takes the home page's permissions."""

    def __init__(self, user: Any) -> None:
        self.user = user
        self._answers: dict[tuple[str, str], bool] = {}

    def allow(self, action: str, fonds: Fonds) -> bool:
        if self.user is None:
            return True
        if (action, fonds.code) not in self._answers:
            page = fonds if fonds.pk else home_page()
            allowed = page_permission_policy.user_has_permission_for_instance(self.user, action, page)
            self._answers[action, fonds.code] = allowed
        return self._answers[action, fonds.code]
