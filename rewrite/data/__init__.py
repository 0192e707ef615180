"""Tables of data, and the value of a formula in them."""
