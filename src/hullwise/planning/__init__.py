"""Ways to find a plan, one module per strategy; bounds, policies and sensitivity."""
