from archive.media import conversion, spans  # noqa: F401 (conversion registers its job handlers)
from archive.signals import records_changed

records_changed.connect(spans.follow_changes)
