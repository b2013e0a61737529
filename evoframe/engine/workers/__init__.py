"""Other processes and machines: what they are sent, and what happens when they die."""
