"""Who sees which imports. Their file names and problems can quote records that are not public."""

from collections import defaultdict
from typing import Any

from django.db.models import Q, QuerySet

from archive.access import Viewer
from archive.access.rights import Rights
from archive.catalogue.tree import tree
from archive.models import Fonds, Import, ImportFile


def visible_imports(user: Any) -> QuerySet[Import]:
    """Staff of the whole site see all. Others see their own, and those that touched their fonds alone."""
    if Rights(user).allow("change", Fonds()):
        return Import.objects.all()
    levels = tree()
    own = {levels.nodes[pk].code for pk in Viewer.of(user, levels).staff_fonds}
    within: dict[int, bool] = defaultdict(lambda: True)
    for run, codes in ImportFile.objects.values_list("run_id", "additions__fonds"):
        within[run] &= bool(codes) and own.issuperset(codes)
    return Import.objects.filter(Q(user=user) | Q(pk__in=[run for run, seen in within.items() if seen]))
