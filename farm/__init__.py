"""Exact classification of highly symmetric complex generalised weighing matrices."""
