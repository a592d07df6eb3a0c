"""Loads code tables and classification schemes from spreadsheets."""
