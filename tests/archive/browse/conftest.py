import pytest
from lxml import html


@pytest.fixture
def visit(client, db):
    """Fetches a page that must exist, and gives its parsed HTML."""

    def fetch(address, **query):
        response = client.get(address, query)
        assert response.status_code == 200
        return html.fromstring(response.content.decode())

    return fetch
