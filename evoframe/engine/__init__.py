"""The one loop that every run goes through. It never names a problem."""
