from wagtail.models import PagePermissionTester


class CataloguePermissionTester(PagePermissionTester):
    pass
