"""Random constrained models with every kind of variable and constraint."""

import itertools

import dimod
from hypothesis import strategies as st

_WEIGHTS = st.sampled_from([0, 0, 1, -1, 2, -3, 5, 0.5, -0.25])
_LABELS = ["a", 7, ("b", 1), "d", 0]


@st.composite
def constrained_models(draw):
    cqm = dimod.CQM()
    for label in _LABELS[: draw(st.integers(1, 5))]:
        if (kind := draw(st.sampled_from(["BINARY", "SPIN", "INTEGER"]))) == "INTEGER":
            low = draw(st.integers(-3, 2))
            cqm.add_variable(kind, label, lower_bound=low, upper_bound=low + draw(st.integers(0, 4)))
        else:
            cqm.add_variable(kind, label)

    def polynomial(is_quadratic):
        pairs = itertools.combinations_with_replacement(cqm.variables, 2) if is_quadratic else ()
        terms = [(), *zip(cqm.variables), *pairs]
        return [(*term, draw(_WEIGHTS)) for term in terms]

    cqm.set_objective(polynomial(True))
    for label in range(draw(st.integers(0, 3))):
        sense, bound = draw(st.sampled_from(["<=", ">=", "=="])), draw(st.integers(-3, 4))
        weight = draw(st.sampled_from([None, None, 0.5, 4]))
        has_integers = any(cqm.vartype(each) is dimod.INTEGER for each in cqm.variables)
        penalty = "linear" if has_integers else draw(st.sampled_from(["linear", "quadratic"]))
        terms = polynomial(draw(st.booleans()))
        cqm.add_constraint(terms, sense, bound, label=f"c{label}", weight=weight, penalty=penalty)
    return cqm


def polynomials():
    """A label may come twice in a term, and a term twice in different orders."""
    terms = st.lists(st.sampled_from([*_LABELS, "e", "f"]), max_size=6).map(tuple)
    return st.dictionaries(terms, _WEIGHTS, min_size=1, max_size=12).filter(any)
