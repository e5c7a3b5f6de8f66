"""Distributions, quadrature, reliability methods and fault trees. Knows nothing of ships."""
