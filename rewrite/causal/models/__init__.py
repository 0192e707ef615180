"""Random models of a graph, and a formula's value in one."""
