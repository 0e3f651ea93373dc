"""What each stage of a family's default gains. Each module here is an ablation."""
