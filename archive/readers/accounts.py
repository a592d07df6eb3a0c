"""Accounts that visitors make for themselves. They are in no group, so only a grant opens anything to them."""

import re
import secrets

from django.contrib.auth.models import User

from archive.catalogue.users import Actor


def create_account(name: str, email: str, password: str) -> User:
    """The site chooses the account's name and never looks an address up, so the form can reveal no other account."""
    while User.objects.filter(username=(username := f"R{secrets.randbelow(10**8):08d}")).exists():
        pass
    return User.objects.create_user(username, email, password, first_name=name)


def is_self_made(user: Actor) -> bool:
    """False once an administrator has given it a role."""
    if not isinstance(user, User) or user.is_superuser:
        return False
    return bool(re.fullmatch("R[0-9]{8}", user.username)) and not user.groups.exists()
