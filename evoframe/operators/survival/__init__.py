"""Who makes up the next population."""
