"""Random streams that depend on a name, and not on cores, order or scale."""

import hashlib

import numpy as np


def seed_for(base_seed: int, name: str) -> int:
    return int.from_bytes(hashlib.sha256(f"{base_seed}/{name}".encode()).digest()[:6], "big")


def generator(base_seed: int, name: str) -> np.random.Generator:
    return np.random.default_rng(seed_for(base_seed, name))
