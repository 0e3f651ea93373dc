"""What the authors of chapter 4 seem to have run, and what its misprints would do."""
