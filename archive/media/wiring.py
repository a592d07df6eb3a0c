from archive.media import spans
from archive.signals import records_changed

records_changed.connect(spans.follow_changes)
