"""Enumeration of the coefficients that make an element of an algebra a weighing matrix."""
