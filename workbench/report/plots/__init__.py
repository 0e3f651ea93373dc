"""One module for each kind of figure. Each defines ``draw(evidence, **options)``."""
