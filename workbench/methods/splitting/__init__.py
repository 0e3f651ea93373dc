"""Methods for a sum of any convex terms: `minimize`, and every model that is such a sum."""
