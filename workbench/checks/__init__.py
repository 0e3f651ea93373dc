"""Checks on what users pass. Each raises ValueError with words that name the fault."""
