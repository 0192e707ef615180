"""Planning a derivation from several known distributions."""
