"""The roles in which a search can ask for a person. The index keeps a bit for each beside every linked name."""

from collections.abc import Iterable

from django.utils.translation import gettext_lazy as _

from archive.models import Role

# In the order shown: proposers first.
ROLES = {
    Role.MEMBER.value: _("Proposing or speaking members"),
    Role.COSIGNER.value: _("Co-signing members"),
    Role.CHAIR.value: Role.CHAIR.label,
    Role.OFFICIAL.value: Role.OFFICIAL.label,
    Role.ATTENDEE.value: Role.ATTENDEE.label,
}
ROLE_BITS = {role: 1 << place for place, role in enumerate(ROLES)}
# The text parameters that hold only personal names.
NAME_PARAMETERS = ("in_member", "in_official", "in_name")


def role_bits(roles: Iterable[str]) -> int:
    return sum(ROLE_BITS[role] for role in set(roles))
