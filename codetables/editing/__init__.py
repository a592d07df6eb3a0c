"""Code tables, schemes and classes in the admin."""
