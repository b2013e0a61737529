"""When a run gets a default portfolio, and which."""

from collections.abc import Mapping
from typing import Any

from evoframe.config.portfolios import default_portfolio
from evoframe.config.settings import OPERATOR_ROLES, RECIPE_KEYS
from evoframe.core.problem import Problem
from evoframe.core.validation import means_none, spelt


def portfolio_for(written: Mapping[str, Any], problem: Problem, counts_steps: bool) -> dict[str, Any]:
    """The keys of the default portfolio; nothing, if what the user wrote calls for a single recipe."""
    given = {key for key, value in written.items() if not means_none(value)}
    if written.keys() & {"portfolio", *OPERATOR_ROLES} or given & {"islands", "unique", "rescore"}:
        return {}
    offered = _offered_by(problem)
    if "cache" in given and len(offered.get("portfolio", ())) == 1:
        # A lone annealer keeps near its best, and would soon find nothing that is not cached.
        offered |= {"portfolio": [*offered["portfolio"], {"share": 0.25, "restart": {"patience": 10}}]}
    stop = spelt(written["stop"]) if isinstance(written.get("stop"), Mapping) else {}
    rules = {rule for rule, limit in stop.items() if not means_none(limit)}
    if not offered or not (rules & {"generations", "patience"} or (counts_steps and not rules)):
        return offered
    # Members that took turns would each get only some of the generations. So the classic recipe breeds in
    # every one, beside the leading member; unless the user has fixed what a generation costs.
    if "population" in given:
        return {}
    recipes = ({key: member[key] for key in member if key != "share"} for member in offered["portfolio"])
    return {"portfolio": [{}, next(filter(None, recipes), {})], "turns": "together"}


def _offered_by(problem: Problem) -> dict[str, Any]:
    """The problem's own portfolio; or else its genome's, unless the problem has a recipe of its own.

    A problem with a recipe can still ask for its genome's portfolio, with `"portfolio": True`.
    """
    own = problem.defaults({})
    if own.get("portfolio") is True:
        return default_portfolio(problem)
    if own.get("portfolio"):
        return {key: own[key] for key in ("portfolio", "turns") if key in own}
    offered = {} if own.keys() & {"portfolio", *RECIPE_KEYS} else default_portfolio(problem)
    return offered | {"stop": own["stop"]} if offered and "stop" in own else offered
