"""All that a valid verdict rests on. It imports only the standard library and itself."""
