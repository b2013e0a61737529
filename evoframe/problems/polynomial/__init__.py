"""Polynomials of any order with constraints: `hubo`, `maxsat` and `cqm`, and the search that they share."""
