"""Risk-based inspection planning for ships and offshore structures."""
