import re

from archive.fields import FIELDS
from tests.support.requirements import ROOT


def test_the_field_reference_lists_every_header_and_spelling():
    sections = re.split(r"^## ", (ROOT / "docs/fields.md").read_text(), flags=re.MULTILINE)[1:]
    for fields, section in zip(FIELDS.values(), sections, strict=False):
        listed = [re.split(r"\s*\|\s*", line)[1:4] for line in section.splitlines() if line.startswith("| ")][1:]
        expected = [[field.header + " *" * field.required, " ".join(field.aliases)] for field in fields]
        assert [row[:2] for row in listed] == expected
