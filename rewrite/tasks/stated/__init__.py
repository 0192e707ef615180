"""Questions that are answered from stated assumptions."""
