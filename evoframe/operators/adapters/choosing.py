"""From what a user wrote for a role to its operator."""

from typing import Any

from evoframe.core.declarations import choose, name_and_parameters
from evoframe.core.operators import Operator
from evoframe.core.user_code import load_user_code, names_user_code
from evoframe.operators.adapters.roles import adapt


def choose_operator(base: type[Operator], choice: Any) -> Operator:
    """As `choose`, but the user's function, or a class that is no operator, gets an adapter."""
    if isinstance(choice, base):
        return choice
    name, parameters = name_and_parameters(choice)
    if names_user_code(name):
        code = load_user_code(name)
        if not (isinstance(code.function, type) and issubclass(code.function, Operator)):
            return adapt(base, code, parameters)
    return choose(base, choice)
