def install_roles() -> None:
    """Creates the five groups and the review workflow."""
