"""The `menulab` command. Its subcommands are in `menulab.commands`."""

import io
import sys
import warnings
from typing import NoReturn

import typer

from bounds.runtime.errors import InputError, InputWarning
from menulab.commands import audit, experiments, local, numbers, optimum, proof
from menulab.terminal import complain

app = typer.Typer(
    help="Run the proof that short local menus keep a near-optimal matching, on your own instance.",
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for group in (proof, experiments, numbers, local, audit, optimum):
    app.add_typer(group.app)


def run(arguments: list[str]) -> int:
    """The exit status: 0 done, 1 a check failed, 2 bad input."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = lambda message, *_, **__: complain("warning", message)
        try:
            return int(app(arguments or ["--help"], prog_name="menulab", standalone_mode=False) or 0)
        except InputError as error:
            complain("error", error)
        except Exception as error:
            # Typer has no public name for the base class of its usage errors.
            if not hasattr(error, "format_message"):
                raise
            complain("error", f"{error.format_message().rstrip('.')}; see menulab --help")
    return 2


def main() -> NoReturn:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A terminal without Greek letters should lose the letters, not the result.
        sys.stdout.reconfigure(errors="replace")
    sys.exit(run(sys.argv[1:]))
