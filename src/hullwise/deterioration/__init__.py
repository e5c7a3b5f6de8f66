"""How members deteriorate, one module per model, and the table that each compiles to."""
