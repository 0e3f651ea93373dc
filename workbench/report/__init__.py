"""Records in; tables, figures and the scorecard out."""
