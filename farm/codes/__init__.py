"""Hermitian self-orthogonal codes of weighing matrices, and their quantum distances."""
