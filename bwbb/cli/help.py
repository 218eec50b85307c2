"""How a command lays out its --help."""

from typing import Any

from typer.core import TyperArgument, TyperCommand

FEW_OPTIONS = 12
GROUPS = {
    "Limits": "time_limit work_limit gap threads memory_limit",
    "Outputs": "order matrix mesh node_map plot certificate check csv export",
    "Reading": "format drop_zeros encoding header delimiter member columns threshold constraints",
    "Search": "seed prune sdp_solver scheduler cache no_cache parameter",
    "Printing": "json quiet stats verbose help",
}
"""A command with more than a few options lists them under these titles, after its own."""


class Command(TyperCommand):
    """Names an argument as the manual does. Typer would add braces and its Python type."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return [*(str(argument.metavar) for argument in self._arguments()), "[OPTIONS]"]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        arguments = self._arguments()
        options = [option for option in self.get_params(ctx) if option not in arguments]
        sections: dict[str, list[Any]] = {
            "Arguments": [(argument.metavar, argument.help) for argument in arguments],
            "Options": [],
            **{title: [] for title in GROUPS},
        }
        is_long = len(options) > FEW_OPTIONS
        for option in options:
            titles = [title for title, names in GROUPS.items() if option.name in names.split()]
            sections[titles[0] if titles and is_long else "Options"].append(
                option.get_help_record(ctx)
            )
        for title, rows in sections.items():
            if rows:
                with formatter.section(title):
                    formatter.write_dl(rows, col_max=22)

    def _arguments(self) -> list[TyperArgument]:
        return [parameter for parameter in self.params if isinstance(parameter, TyperArgument)]


class ListsFamilies(Command):
    """The families need NumPy, so only this command's help loads them."""

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        from bwbb.graphs.families import FAMILIES

        rows = [
            (" ".join([name, *family.arguments]), family.description)
            for name, family in FAMILIES.items()
        ]
        with formatter.section("Families"):
            formatter.write_dl(rows, col_max=22)
