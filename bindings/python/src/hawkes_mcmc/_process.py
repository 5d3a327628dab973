"""Runs the program, never through a shell."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from ._errors import HawkesError, InputError

_BUNDLE = Path(__file__).parent / "bundle"
_BUNDLED = [str(_BUNDLE / "node"), str(_BUNDLE / "package/bin/hawkes.js")]
_BAD_INPUT = 2
_SECONDS_TO_SAVE = 30


def _find_program() -> list[str]:
    named = os.environ.get("HAWKES_COMMAND")
    if not named and _BUNDLE.exists():
        return _BUNDLED
    path = shutil.which(os.path.expanduser(named or "hawkes"))
    if path is None:
        raise HawkesError(
            f'The program "{named or "hawkes"}" was not found. Install the wheel of hawkes-mcmc, '
            "or give the program's path in the environment variable HAWKES_COMMAND."
        )
    return [path]


def run(arguments: Sequence[str], scratch: Path | None = None) -> tuple[str, list[str]]:
    """Returns the output and the warnings. Notes go to standard error as they come."""
    said: list[str] = []
    errors: list[str] = []
    # In its own session it gets Ctrl-C only from us. A second one would end it unsaved.
    with tempfile.TemporaryFile("w+", encoding="utf-8") as output, subprocess.Popen(
        [*_find_program(), *arguments],
        stdin=subprocess.DEVNULL,
        stdout=output,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
        start_new_session=True,
    ) as child:
        try:
            for line in child.stderr or ():
                if errors or line.startswith("error: "):
                    errors.append(line)
                elif line.startswith("warning: "):
                    said.append(line.removeprefix("warning: ").rstrip())
                elif not line.startswith(f"Wrote {scratch}"):
                    sys.stderr.write(line)
            status = child.wait()
        finally:
            _stop_cleanly(child)
        if status != 0:
            text = "".join(errors).removeprefix("error: ").rstrip()
            kind = InputError if status == _BAD_INPUT else HawkesError
            raise kind(text or f"hawkes ended with the status {status}.")
        output.seek(0)
        return output.read(), said


def _stop_cleanly(child: "subprocess.Popen[str]") -> None:
    """After an interrupt, the program saves its chains and says how to resume."""
    if child.poll() is not None:
        return
    try:
        child.send_signal(signal.SIGINT)
        sys.stderr.write(child.communicate(timeout=_SECONDS_TO_SAVE)[1])
    except subprocess.TimeoutExpired:
        pass
    finally:
        child.kill()


def usage(command: str = "") -> str:
    """The options of a command, such as ``"mcmc"`` or ``"simulate epidemic"``."""
    return run([*command.split(), "--help"])[0]


def hawkes(*command: str) -> None:
    """The wheel's command of that name."""
    os.execv(_BUNDLED[0], [*_BUNDLED, *command, *sys.argv[1:]])


def hawkes_mcmc() -> None:
    hawkes("mcmc")
