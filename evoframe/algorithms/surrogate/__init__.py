"""A search for expensive objectives, which tries its ideas on a model first."""
