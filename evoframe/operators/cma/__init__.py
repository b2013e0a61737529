"""The covariance matrix adaptation evolution strategy: the operator, and the models that it learns."""
