"""What users call: each function checks its input, states a problem and runs a method on it."""
