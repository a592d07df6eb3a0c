"""Refiles or recodes a level with all under it: its levels, records, pending edits and scans.

`plan_refiling` says what would move and what clashes, and writes nothing. `refile` plans again and moves everything in
one transaction. Neither checks a permission.
"""

from archive.catalogue.refiling.planning import Refiling, codes_of, level_at, plan_refiling, read_destination
from archive.catalogue.refiling.writing import LOG_ACTION, refile

__all__ = ["LOG_ACTION", "Refiling", "codes_of", "level_at", "plan_refiling", "read_destination", "refile"]
