import pytest
from wagtail.models import Page

from archive import access
from archive.models import Card, Fonds, ImportFile, Kind, Restriction
from home import demo
from home.demo import cases, load_demo, tapes
from tests.support.factories import make_case

pytestmark = pytest.mark.django_db


@pytest.mark.system
def test_the_demo_survives_a_failed_first_try_and_loads_only_once(client, monkeypatch):
    def interrupt():
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(demo.pages, "load", interrupt)
        load_demo()
    assert not Card.objects.exists() and not Fonds.objects.filter(code="999").exists()

    assert load_demo()
    count, public = Card.objects.count(), access.public_cards()
    assert not load_demo()

    assert Card.objects.count() == count > 250
    assert set(public.values_list("kind", flat=True)) == set(Kind.values)
    assert set(public.values_list("restriction", flat=True)) == set(Restriction.values)
    assert Card.objects.filter(live=False).exists() and Card.objects.filter(shown=True).count() > public.count()
    assert not any(file.problems for file in ImportFile.objects.all())
    assert not any(Page.find_problems())
    assert "關於本站" in client.get("/").text and 'href="/999/"' in client.get("/about/").text


def test_a_catalogue_with_a_record_gets_no_demo():
    make_case(live=False)

    assert not load_demo()
    assert Card.objects.count() == 1


def test_the_demo_is_the_same_every_time():
    assert (cases.published(), cases.drafts(), tapes.rows()) == (cases.published(), cases.drafts(), tapes.rows())
