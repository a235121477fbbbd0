"""Prints the estimate of a command: estimate.py IS_COLD hecke|forms FLAGS. The tasks of a range share the cores."""

import json
import sys

import click

from welltempered.estimates import Estimate
from welltempered.newforms.tasks import form_estimate
from welltempered.rates import PROCESS_BYTES
from welltempered.request.forms import parse_forms
from welltempered.request.parse import parse_request
from welltempered.routes.flow import estimate_complex
from welltempered.routes.table import complexes_needed, estimate
from welltempered.runtime import threads
from welltempered_catalogue.cli import main


def estimate_of(is_cold: bool, name: str, arguments: list[str]) -> Estimate:
    command = main.get_command(click.Context(main), name)
    assert command is not None
    given = command.make_context(name, arguments).params
    flags = {key: value for key, value in given.items() if key not in ("as_json", "kind", "matrices", "pretty")}
    if name == "forms":
        request = parse_forms(**flags)
        sizes = [form_estimate(task).bytes for task in request.tasks()]
        return Estimate(request.total_seconds() / min(threads(), len(sizes)), max(PROCESS_BYTES, *sizes))
    tasks = list(parse_request(**flags).tasks())
    keys = {key for task in tasks for key in complexes_needed(task) if is_cold}
    own, once = list(map(estimate, tasks)), list(map(estimate_complex, keys))
    seconds = sum(cost.seconds for cost in own) / min(threads(), len(own)) + sum(cost.seconds for cost in once)
    return Estimate(seconds, max(PROCESS_BYTES, *(cost.bytes for cost in own + once)))


if __name__ == "__main__":
    found = estimate_of(sys.argv[1] == "True", sys.argv[2], sys.argv[3:])
    print(json.dumps([found.seconds, found.bytes]))
