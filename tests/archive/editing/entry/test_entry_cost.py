import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from archive.models import Case
from tests.archive.editing.entry.test_case_entry import complete
from tests.support.entry_form import Form, signed_in
from tests.support.factories import make_case, make_level

BIG = r"wagtailcore_(page|revision|pagelogentry)|archive_(record|case|card|nameuse|relation|recordtag)"


@pytest.mark.skipif(connection.vendor != "sqlite", reason="PostgreSQL scans tables as small as a test's")
def test_keying_and_editing_read_no_big_table_whole(db):
    imported, client = make_case(member=["林霧"], tags=["橋梁"]), signed_in()
    level = make_level("003/09/03OA/05")
    Form.of(client, imported)  # Loads the levels and codes, which are read whole.
    with CaptureQueriesContext(connection) as captured:
        form = Form.new(client, Case, level)
        form.send("autosave", **complete(member="雲小明"))
        client.get(form.send("submit-next", sitting="").url)
        Form.of(client, imported).send("submit", summary="改過的案由。")

    scans = []
    with connection.cursor() as cursor:
        for sql in {query["sql"] for query in captured if query["sql"].startswith(("SELECT", "UPDATE", "DELETE"))}:
            steps = cursor.connection.execute(f"EXPLAIN QUERY PLAN {sql}").fetchall()
            scans += [(step[3], sql[-250:]) for step in steps if re.match(rf"SCAN ({BIG})\b", step[3])]
    assert scans == []
