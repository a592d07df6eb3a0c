"""The list of books, and the desk."""
