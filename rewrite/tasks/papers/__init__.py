"""Audits a document row by row, under what it has stated so far."""
