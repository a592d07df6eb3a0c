from archive import aliases

aliases.install()
