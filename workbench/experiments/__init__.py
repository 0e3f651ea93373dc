"""What a workflow job runs: an instance and a method in, tidy records out."""
