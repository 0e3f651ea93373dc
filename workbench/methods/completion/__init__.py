"""A matrix of low rank from its entries or from measurements: `complete` and `recover`."""
