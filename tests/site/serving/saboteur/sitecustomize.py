"""On PYTHONPATH, this makes a page with the argument `sabotage` misbehave, in whichever process makes it.

That process first writes its number to the file $SABOTAGE.
"""

import os
import sys
from pathlib import Path


def _misbehave(action):
    Path(os.environ["SABOTAGE"]).write_text(str(os.getpid()))
    if action == "die":
        os.abort()
    ballast = b"x" * (400_000_000 if action == "grow" else 0)
    sum(range(10**15), len(ballast))  # one call, which holds Python's lock as FLINT would


def _install():
    from welltempered_catalogue.site.serving import answers, processes

    answer = answers.Answers.answer

    def sabotaged(self, question):
        if action := question.arguments.get("sabotage"):
            _misbehave(action)
        return answer(self, question)

    answers.Answers.answer = sabotaged
    processes.MOST_SECONDS, processes.MOST_BYTES = float(os.environ["SABOTAGE_SECONDS"]), 3e8


if "SABOTAGE" in os.environ and {"serve", "welltempered_catalogue.site.serving.processes"} & set(sys.orig_argv):
    _install()
