from django.urls import re_path

from archive.exchange.sheets import downloads

_FORMAT = r"\.(?P<file_format>xlsx|ods|csv|ris)$"

urlpatterns = [
    re_path(rf"^downloads/levels/(?P<pk>[0-9]{{1,10}}){_FORMAT}", downloads.download_level, name="download_level"),
    re_path(rf"^downloads/search{_FORMAT}", downloads.download_search, name="download_search"),
]
