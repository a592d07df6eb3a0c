from archive.catalogue import spans
from archive.catalogue.signals import records_changed

records_changed.connect(spans.follow_changes)
