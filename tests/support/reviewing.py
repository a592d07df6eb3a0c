"""Staff at work in the admin, for tests of review and access."""

from django.test import Client
from django.urls import reverse
from django.utils.http import urlencode
from wagtail.models import Page

from archive import access, jobs
from archive.catalogue import cards
from archive.editing import roles
from archive.models import Card
from tests.support.factories import make_fonds, make_user


def signed_in(group, *, fonds=None, username=None):
    """A client for a new account in that group, or with that role in one fonds alone. It has `.user`."""
    user = make_user(None if fonds else group, username)
    if fonds:
        user.groups.add(roles.group_for_fonds(group, make_fonds(fonds)))
    client = Client()
    client.force_login(user)
    client.user = user
    return client


def act(client, action, chosen, **form):
    """Confirms a bulk action on records, or on the listing's parameters, and runs its job if it starts one."""
    query = chosen if isinstance(chosen, dict) else {"id": [record.pk for record in chosen]}
    response = client.post(f"{reverse(f'review_{action}')}?{urlencode(query, doseq=True)}", form)
    jobs.run_pending()
    return client.get(response.url, follow=True) if response.status_code == 302 else response


def stored(page):
    return Page.objects.get(pk=page.pk).specific


def edit(record, user, **values):
    """What saving a draft in the form does."""
    draft = stored(record).get_latest_revision_as_object()
    draft.__dict__.update(values)
    if not draft.live:
        draft.save()
    return draft.save_revision(user, log_action=True)


def card(record):
    return Card.objects.get(pk=record.pk)


def public_ids():
    return set(access.public_cards().values_list("pk", flat=True))


def assert_sound():
    assert not any(Page.find_problems())
    assert cards.stored_tallies() == cards.expected_tallies()
