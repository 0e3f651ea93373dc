"""What the experiments of the thesis's chapter 5 need, and the library should not offer."""
