"""The symmetric travelling salesman problem, with its reader and the operators that know its distances."""
