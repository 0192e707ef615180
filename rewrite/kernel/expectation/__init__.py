"""The theory of random variables and their conditional means, under stated assumptions."""
