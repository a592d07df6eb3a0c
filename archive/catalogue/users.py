"""Who makes a change."""

from django.contrib.auth.models import AnonymousUser, User

# None is a command that runs on the server.
Actor = User | AnonymousUser | None


def id_of(user: Actor) -> int | None:
    return user.pk if user else None
