"""The frame that runs every method, and a folder for each problem."""
