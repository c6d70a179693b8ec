"""A request's parameters as options of a command."""

from collections.abc import Callable
from typing import Any

import click

from hazard.products.parameters import Request

Command = Callable[..., Any]


def request_options(
    request: type[Request], without: tuple[str, ...] = ()
) -> Callable[[Command], Command]:
    """The options arrive as texts, for `request.parse` to read like those of a form."""

    def decorate(command: Command) -> Command:
        defaults = request()
        for name, parameter in reversed(request.parameters().items()):
            if name in without:
                continue
            default = getattr(defaults, name)
            shown = ",".join(default) if isinstance(default, tuple) else default
            help = f"{parameter.label}. {parameter.help}" + (
                f"  [default: {shown}]" if shown else ""
            )
            flag = "--" + name.replace("_", "-")
            command = click.option(
                flag, name, multiple=True, metavar=parameter.metavar, help=help, callback=_separated
            )(command)
        return command

    return decorate


def _separated(
    _context: click.Context, option: click.Parameter, texts: tuple[str, ...]
) -> list[str]:
    """On a command line `--tr 2,475` is a list; only a form has to ask whether it is."""
    return [text.replace(",", ";") if option.name == "tr" else text for text in texts]
