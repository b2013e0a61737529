"""A user's subclass of `Problem` as the `problem:` key."""

from typing import Any

from evoframe.core.declarations import choose, name_and_parameters, plain
from evoframe.core.problem import Problem, ProblemSettings
from evoframe.core.space import Space
from evoframe.core.user_code import UserCode, describe_exception, load_user_code, names_user_code
from evoframe.errors import EvoframeError, short_repr, wrong
from evoframe.operators.adapters.signatures import check_constructor


class _OwnClass(ProblemSettings):
    code: UserCode  # the class, or an instance of it
    keywords: dict[str, Any]

    def plain(self) -> dict[str, Any]:
        return {"name": self.code.plain(), **plain(self.keywords)}

    def build(self) -> Problem:
        problem: Any = self.code.function
        if isinstance(problem, type):
            check_constructor(problem, self.keywords, str(self.code))
            try:
                problem = problem(**self.keywords)
            except EvoframeError:
                raise
            except Exception as error:
                raise wrong("", f"could not make a {self.code}: {describe_exception(error)}") from error
        if not isinstance(space := getattr(problem, "space", None), Space):
            raise wrong(
                "", f"needs {self.code}.space to be a genome, such as Binary(10), got {short_repr(space)}"
            )
        if not isinstance(senses := problem.maximise, tuple | list) or not senses:
            complaint = f"needs {self.code}.maximise to be a tuple with True or False for each objective"
            raise wrong("", f"{complaint}, got {short_repr(senses)}")
        assert isinstance(problem, Problem)
        return problem


def choose_problem(choice: Any) -> ProblemSettings:
    """A problem by its name, or the user's own: an instance, or a class with its constructor's keywords."""
    name, keywords = name_and_parameters(choice)
    if isinstance(name, Problem) and not keywords:
        return _OwnClass(code=UserCode(name), keywords={})  # type: ignore[arg-type]
    if names_user_code(name) and not isinstance(name, ProblemSettings):
        code = load_user_code(name)
        if not (isinstance(code.function, type) and issubclass(code.function, Problem)):
            raise wrong(
                "",
                f"must be a subclass of evoframe.core.Problem, got {code}; "
                "a function goes in {name: custom, objective: ..., genome: ...}",
            )
        return _OwnClass(code=code, keywords=keywords)
    return choose(ProblemSettings, choice)  # type: ignore[type-abstract]
