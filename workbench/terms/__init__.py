"""Convex functions: value, gradient, prox and smoothing.

A term is any object with ``value(x)`` and at least one of ``gradient(x)`` and ``prox(x, step)``.
A smooth term may state the `lipschitz` constant of its gradient.
"""
