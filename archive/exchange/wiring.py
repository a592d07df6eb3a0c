import archive.exchange.harvest.receivers  # noqa: F401
