"""Background subtraction on a stream of frames, in memory that does not grow with its length."""
