"""The point nearest to many: `geometric_median`."""
