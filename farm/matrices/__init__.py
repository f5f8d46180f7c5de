"""Matrices over roots of unity: the exact check, equivalence, automorphisms and file formats."""
