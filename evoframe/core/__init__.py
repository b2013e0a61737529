"""What a third party implements: a problem, a genome or an operator."""
