"""What each command does."""

import json
import sys
from argparse import Namespace
from collections.abc import Callable
from contextlib import redirect_stdout

import yaml

from evoframe.api.running import execute
from evoframe.cli.progress import showing_progress
from evoframe.cli.summary import summary
from evoframe.config.loading import load_config, parse_assignments


def _run(options: Namespace) -> int:
    with redirect_stdout(sys.stderr):  # what the user's code prints must not spoil the result
        config = load_config(options.config, parse_assignments(options.set))
        with showing_progress(config.plan, options.quiet) as observers:
            result = execute(config, observers)
    print(result.to_json() if options.json else summary(config.plan.problem, result))
    return 130 if result.stop_reason == "interrupted" else 0


def _check(options: Namespace) -> int:
    with redirect_stdout(sys.stderr):
        config = load_config(options.config, parse_assignments(options.set))
    print(yaml.safe_dump(config.plain(), sort_keys=False, default_flow_style=None, width=110), end="")
    return 0


def _list(options: Namespace) -> int:
    from evoframe.config.reference import listing

    print(listing(options.name))
    return 0


def _schema(_options: Namespace) -> int:
    from evoframe.config.schema import json_schema

    print(json.dumps(json_schema(), indent=1))
    return 0


COMMANDS: dict[str, Callable[[Namespace], int]] = {
    "run": _run,
    "check": _check,
    "list": _list,
    "schema": _schema,
}
