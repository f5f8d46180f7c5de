"""Transitive permutation groups. Points are 0..n-1, and groups act on the right: x·g is g[x]."""
