"""Acquisition of real data, and synthetic stand-ins for it."""
