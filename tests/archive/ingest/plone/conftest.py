import io
import json
import re

import pytest
from django.core.management import call_command

from tests.support.requirements import ROOT


@pytest.fixture
def documented_mapping():
    return re.search(r"```toml\n(.*?)```", (ROOT / "docs/plone.md").read_text(), re.DOTALL)[1]


@pytest.fixture
def migrate(db, tmp_path, documented_mapping, english):
    """Runs the command, by default with the mapping in the docs, and gives its JSON."""

    def run(export, *flags, mapping=documented_mapping):
        (path := tmp_path / "mapping.toml").write_text(mapping)
        call_command("import_plone", export, "--mapping", path, "--json", *flags, stdout=(output := io.StringIO()))
        return json.loads(output.getvalue())

    return run


@pytest.fixture
def export(tmp_path):
    """Writes a fictional collective.exportimport folder. Items are by path, and an item's UID is its id."""

    def write(items, relations=(), redirects=None):
        folders = {"/fonds": {"@type": "Folder"}, "/fonds/term-1": {"@type": "Folder"}}
        listed = [
            {"@id": f"http://old.example/Plone{path}", "@type": "Document", "review_state": "published"}
            | dict.fromkeys(("UID", "title"), path.rpartition("/")[2])
            | fields
            for path, fields in (folders | items).items()
        ]
        related = [{"from_uuid": a, "to_uuid": b, "relationship": "relatedItems"} for a, b in relations]
        files = {
            "Plone": listed,
            "export_relations": related,
            "export_redirects": redirects or {},
            "export_ordering": [],
        }
        (folder := tmp_path / "export").mkdir(exist_ok=True)
        for name, content in files.items():
            (folder / f"{name}.json").write_text(json.dumps(content))
        return folder

    return write
