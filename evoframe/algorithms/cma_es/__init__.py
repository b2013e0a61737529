"""CMA-ES: a Gaussian that learns its own size and shape."""
