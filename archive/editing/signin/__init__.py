"""Signing in, on the public site and in the admin."""
