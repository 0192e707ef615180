"""The theory of probabilities in a causal graph."""
