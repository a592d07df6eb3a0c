from archive.catalogue.levels import install_provincial_fonds
from codetables.shipped import install_code_tables


def install_catalogue() -> None:
    """What an empty catalogue starts with. Safe to repeat, and keeps staff's edits."""
    install_code_tables()
    install_provincial_fonds()
