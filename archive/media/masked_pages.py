"""Pictures of pages with their masks burned in. A name stands for its masks, so no cache can serve an earlier one."""

import hashlib
from collections.abc import Collection
from io import BytesIO

from django.core.files.storage import default_storage
from django.http import Http404

from archive.access.page_lines import Box
from archive.access.page_text import covers_for
from archive.access.visit import Visit
from archive.media import rendering, store
from archive.models import Scan


def shown_paths(scans: Collection[Scan], visit: Visit, derivative: str = store.PAGE) -> dict[int, str]:
    """By scan id, the stored JPG or thumbnail from which this visitor's pictures must come."""
    covers = covers_for(visit.viewer, scans, visit.levels)
    return {
        scan.pk: _masked(scan, covers[scan.pk], derivative) if scan.pk in covers else store.page_path(scan, derivative)
        for scan in scans
    }


def shown_path(scan: Scan, visit: Visit, derivative: str = store.PAGE) -> str:
    return shown_paths([scan], visit, derivative)[scan.pk]


def _masked(scan: Scan, boxes: list[Box], derivative: str) -> str:
    """It is made when first asked for."""
    digest = hashlib.blake2b(repr(sorted(set(boxes))).encode(), digest_size=10).hexdigest()
    names = {kind: store.page_path(scan, f"masked-{digest}-{kind}") for kind in (store.PAGE, store.THUMBNAIL)}
    if not default_storage.exists(names[derivative]):
        try:
            with store.local_copy(store.page_path(scan)) as path:
                made = rendering.masked_page(path, boxes)
        except FileNotFoundError:
            raise Http404 from None
        for name, picture in zip(names.values(), made, strict=True):
            store.put(name, BytesIO(picture))
    return names[derivative]
