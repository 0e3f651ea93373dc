"""What the authors seem to have run, and what their misprints would do. No library code uses it."""
