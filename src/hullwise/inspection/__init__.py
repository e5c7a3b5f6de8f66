"""Detection, methods, repairs, findings and fitting."""
