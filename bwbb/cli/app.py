"""The list of commands, and how their errors end."""

from collections.abc import Sequence
from typing import Annotated, Any

import typer

from bwbb import __version__
from bwbb.api.boundary import speaking_of_flags
from bwbb.cli import BAD_INPUT, CLOSED_PIPE, INVALID
from bwbb.cli.commands import cache
from bwbb.cli.commands.bound import bound
from bwbb.cli.commands.decide import decide
from bwbb.cli.commands.generate import generate
from bwbb.cli.commands.info import info
from bwbb.cli.commands.relax import relax
from bwbb.cli.commands.reorder import reorder
from bwbb.cli.commands.solve import solve
from bwbb.cli.commands.verify import verify
from bwbb.cli.flags import flattened
from bwbb.cli.help import Command, ListsFamilies
from bwbb.display import console
from bwbb.errors import BugError, InputError
from bwbb.system import clock

# Plain help: rich would double the time that it takes, and reads brackets as markup.
_STYLE: dict[str, Any] = {
    "rich_markup_mode": None,
    "context_settings": {"help_option_names": ["-h", "--help"], "max_content_width": 100},
}


def run(arguments: Sequence[str], started: float | None = None) -> int:
    """Run one command and return its exit status. Time limits count from `started`."""
    started = clock.now() if started is None else started
    try:
        command = typer.main.get_command(build(arguments[0] if arguments else None))
        with speaking_of_flags():
            words = arguments or ["--help"]
            return command.main(words, "bwbb", standalone_mode=False, obj=started) or 0
    except typer.TyperException as error:
        cause = error.format_message()
        path = getattr(getattr(error, "ctx", None), "command_path", "bwbb")
        console.error(
            f"{cause}{'' if cause.endswith(('.', '?', '?)')) else '.'} See '{path} --help'."
        )
    except InputError as error:
        if isinstance(error.__cause__, BrokenPipeError):
            return CLOSED_PIPE
        console.error(str(error))
    except BugError as error:
        console.error(str(error))
        return INVALID
    except MemoryError:
        console.error("out of memory")
    return BAD_INPUT


def build(wanted: str | None = None) -> typer.Typer:
    """Typer takes some milliseconds for each command, so if one is `wanted` it gets no other."""
    app = typer.Typer(callback=_root, **_STYLE)
    commands = solve, decide, reorder, relax, bound, verify, info
    if chosen := [command for command in commands if command.__name__ == wanted]:
        app.command(cls=Command)(flattened(chosen[0]))
        return app
    for command in commands:
        app.command(cls=Command)(flattened(command))
    app.command(cls=ListsFamilies)(generate)
    group = typer.Typer(help="Look after the cache.", **_STYLE)
    for name, action in cache.COMMANDS.items():
        group.command(name, cls=Command)(flattened(action))
    app.add_typer(group, name="cache")
    return app


def _print_version(wanted: bool) -> None:
    if wanted:
        console.write(f"bwbb {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Find the bandwidth of a graph or sparse matrix, and prove it.

    \b
    To try it:
      bwbb generate torus 5 -o torus.mtx
      bwbb solve torus.mtx
    """
