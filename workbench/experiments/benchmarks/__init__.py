"""Speed beside a peer, in one run. Each module defines ``run(quick)``, which yields races."""
