"""Councils and terms in words. The authority file holds only their codes."""

from dataclasses import dataclass, field

from archive import access
from archive.catalogue.levels import PROVINCIAL_FONDS
from archive.catalogue.tree import Node, Tree
from codetables.notation.meetings import term_name


@dataclass
class Council:
    code: str
    fonds: list[Node] = field(default_factory=list)

    @property
    def title(self) -> str:
        """Its latest name."""
        return self.fonds[-1].title


def councils(levels: Tree, *, public: bool = False) -> dict[str, Council]:
    found: dict[str, Council] = {}
    for node in levels.roots:
        if not public or access.level_is_public(node, levels):
            code = levels.fonds_pages[node.id].council
            found.setdefault(code, Council(code)).fonds.append(node)
    return found


def term_in_words(fonds_code: str, term_code: str, levels: Tree, *, public: bool = False) -> str:
    """A roster can name a fonds that is hidden or not there yet; then only its code is given away."""
    fonds = levels.fonds(fonds_code)
    if fonds and (not public or access.level_is_public(fonds, levels)):
        title = fonds.title
    else:
        title = PROVINCIAL_FONDS.get(fonds_code, fonds_code)
    return f"{title} {term_name(term_code)}" if term_code.isdecimal() else title
