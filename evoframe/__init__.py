"""Fast genetic algorithms around roulette-wheel selection by stochastic acceptance."""
