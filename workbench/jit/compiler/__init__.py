"""Numba's compiler, cut down to what kernels need, so that a first call is quick.

Only our own kernels go through it. Users' Numba code is compiled as it always is.
"""
