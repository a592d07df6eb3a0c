"""Code tables and classification schemes, to and from spreadsheets."""
