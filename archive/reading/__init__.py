"""Reads the words on scanned pages: from a PDF's text layer, or by OCR."""
