"""Speed beside a peer, in one run.

Each module names the `DATA` sets that it needs, and ``run(quick, *data)`` yields its races.
"""
