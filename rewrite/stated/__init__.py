"""Reasoning from stated assumptions: the state of a run, its hints, and random models."""
