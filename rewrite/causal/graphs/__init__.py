"""Causal graphs, and the questions that are put to one."""
