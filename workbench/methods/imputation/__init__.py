"""Filling gaps by whatever predicts best: several experts, blended on held-out cells."""
