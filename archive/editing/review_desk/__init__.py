"""Reviewing one record after another, and comparing a whole batch with what is published."""
