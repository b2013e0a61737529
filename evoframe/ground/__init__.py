"""What every layer stands on. Nothing here knows of a genetic algorithm's loop."""
