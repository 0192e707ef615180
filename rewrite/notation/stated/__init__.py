"""Formulas of random variables and their means: reading them, and printing them."""
