"""Kernels, random streams, threads and the clock."""
