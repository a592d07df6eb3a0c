import re
from typing import Any

from django.contrib.auth import get_user_model


def full_name(user: Any) -> str:
    """Django writes 小芸 白. A Chinese name has its surname first, and no space."""
    if re.fullmatch("[\u3400-\U0003ffff]+", user.last_name + user.first_name):
        return user.last_name + user.first_name
    return f"{user.first_name} {user.last_name}".strip()


get_user_model().get_full_name = full_name  # type: ignore[method-assign,assignment]
