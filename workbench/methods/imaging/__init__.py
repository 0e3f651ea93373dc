"""Restoring pictures: `tv_denoise` and `deblur`."""
