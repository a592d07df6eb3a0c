import os

WAGTAILSEARCH_BACKENDS = {"default": {"BACKEND": "archive.search.backend", "AUTO_UPDATE": False}}

# The index uses NumPy but no linear algebra, whose library would start a thread for each core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Huge pages would round each of its arrays up by megabytes.
os.environ.setdefault("NUMPY_MADVISE_HUGEPAGE", "0")
