"""Proofs: what no plan can cost less than, and which targets no plan can meet."""
