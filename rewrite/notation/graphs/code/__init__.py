"""Finds the graph in pasted R or Python, by the shape of the code and without running it."""
