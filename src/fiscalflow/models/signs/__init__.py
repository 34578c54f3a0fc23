"""Shocks identified by signs and zeros. Start from `sampler.sample_signs`."""
