"""A derivation as a file: a trace, a tree, a page or LaTeX."""
