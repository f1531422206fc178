"""Finding the maximum of a likelihood, for one sample or for many."""
