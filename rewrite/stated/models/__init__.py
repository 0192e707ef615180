"""Random finite populations that meet stated assumptions. Nothing here knows a rule."""
