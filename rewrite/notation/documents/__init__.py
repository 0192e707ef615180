"""Finds the mathematics of a whole file, and what the file states, each with its line."""
