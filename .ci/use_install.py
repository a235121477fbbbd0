"""Use the welltempered that is installed beside this interpreter, as a new user would."""

import subprocess
import sys
from pathlib import Path

from welltempered import _native

COMMAND = str(Path(sys.executable).with_name("welltempered"))

assert Path(_native.__file__).is_relative_to(sys.prefix), "the package was not imported from the clean environment"
subprocess.run([COMMAND, "--version"], check=True)
