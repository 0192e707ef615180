"""The functions that causal rules may call: guards, and the hints that guide the search."""
