"""Cataloguing from the page: the cases found in a book's text, and the desk at which staff accept them."""
