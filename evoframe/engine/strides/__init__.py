"""Many steps of a population in one call of a kernel, and their bookkeeping afterwards."""
