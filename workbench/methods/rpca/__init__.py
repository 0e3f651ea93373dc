"""A matrix as a part of low rank and a sparse part: `rpca`."""
