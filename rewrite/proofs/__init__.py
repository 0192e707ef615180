"""A derivation: the search that shortens it, its trace, and the object that users get."""
