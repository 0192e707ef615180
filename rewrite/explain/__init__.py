"""A derivation as a person reads it."""
