import archive.exchange.harvest.receivers
import archive.exchange.sheets.admin.jobs  # noqa: F401
