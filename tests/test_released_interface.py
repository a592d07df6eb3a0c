"""Every module, name and argument of a release still works, wherever it has moved."""

import inspect
import re
from functools import reduce
from importlib import import_module

import pytest

from archive.aliases import MOVED
from tests.support.requirements import ROOT

RELEASES = sorted((ROOT / "tests" / "fixtures").glob("interface-*.tsv"))


def breaks(module_name, names):
    module = import_module(module_name)
    for written in names:
        name, _bracket, arguments = written.removesuffix(")").partition("(")
        try:
            found = reduce(getattr, name.split("."), module)
            if arguments:
                check_arguments(inspect.signature(found), arguments.split(", "))
        except (AttributeError, TypeError, AssertionError) as error:
            yield f"{module_name}.{written}: {error}"


def check_arguments(signature, words):
    positional = words[: words.index("*")] if "*" in words else words
    names, keywords = [word.removesuffix("=") for word in positional], words[len(positional) + 1 :]
    assert list(signature.parameters)[: len(names)] == names, "renamed or reordered"
    signature.bind(*names, **{word.removesuffix("="): None for word in keywords})
    signature.bind(*(w for w in positional if w in names), **{w: None for w in keywords if not w.endswith("=")})


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_every_released_name_and_argument_is_still_there(release):
    lines = (line.split("\t") for line in release.read_text().splitlines())
    assert [problem for module, *names in lines for problem in breaks(module, names)] == []


def test_the_check_notices_each_kind_of_break():
    names = ["gone()", "Tree.gone", "book_key(fonds, term)", "book_key(a, b, c, d)", "in_words(node, *, style=)"]
    assert len(list(breaks("archive.tree", names))) == len(names)


def test_an_old_path_gives_the_same_object():
    for old, new in MOVED.items():
        module, _colon, name = old.partition(":")
        old_object, new_object = import_module(module), import_module(new)
        assert getattr(old_object, name) is getattr(new_object, name) if name else old_object is new_object


def test_our_own_code_uses_no_old_path():
    """import-linter cannot see through an alias."""
    modules = "|".join(re.escape(old) for old in MOVED if ":" not in old)
    used = []
    for path in (path for package in ("archive", "home") for path in (ROOT / package).rglob("*.py")):
        for package, names in re.findall(r"^\s*from (archive\S*) import (.*)", path.read_text(), re.MULTILINE):
            paths = [package, *(f"{package}.{name}" for name in re.findall(r"\w+", names))]
            used += [f"{path.name}: {found}" for found in paths if re.fullmatch(modules, found)]
    assert used == []
