"""The command line. This module imports nothing heavy, so that help is instant."""

import argparse
import io
import os
import sys
from collections.abc import Callable, Sequence

from vsense import __version__
from vsense.cli.completion import SHELLS, complete_study, shell_code
from vsense.errors import InputError


def _count(text: str) -> int | None:
    if text != "all" and not (text.isdecimal() and int(text) > 0):
        raise argparse.ArgumentTypeError(f"must be a positive whole number or 'all', not '{text}'")
    return None if text == "all" else int(text)


def parser() -> argparse.ArgumentParser:
    """The commands and their options."""
    top = argparse.ArgumentParser(
        prog="vsense",
        description="Parameter studies of Kalman-filter virtual sensing.",
        epilog="Exit status: 0 done, 1 a job crashed, 2 bad input.",
    )
    top.add_argument("--version", action="version", version=f"vsense {__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str, *options: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=summary, description=summary[0].upper() + summary[1:] + ".")
        if "studies" in options:
            about = "a YAML file or a shipped study's name (default: those in config/config.yaml)"
            _takes_studies(sub.add_argument("studies", nargs="*", metavar="STUDY", help=about))
        if "results" in options:
            sub.add_argument("--results", metavar="DIR", help="the results folder (default: results)")
        if "set" in options:
            about = "set a key by its dotted path to a YAML value; may be repeated"
            sub.add_argument("--set", action="append", default=[], metavar="PATH=VALUE", help=about)
        if "trust" in options:
            about = "keep the cases that another version of vsense has computed, if nothing else has changed"
            sub.add_argument("--trust-cache", action="store_true", help=about)
        return sub

    of_cases = "studies", "results", "set", "trust"
    run = command("run", "compute the missing cases, then the cube, tables and figures", *of_cases)
    run.add_argument("--cores", type=_count, metavar="N", help="how many cases to compute at once (default: all)")
    run.add_argument("--profile", metavar="P", help="a Snakemake profile: slurm, or your own by name or folder")
    run.epilog = "Arguments after -- go to Snakemake, whose own output is then shown."

    command("report", "write tables and figures from stored cubes; computes no case", "studies", "results")
    command("check", "validate a study, count its cases, and say whether the sensors can do the job", "studies", "set")
    command("status", "list cached, missing and failed cases, with reasons", *of_cases)
    command("claims", "list the published claims that are broken, and exit with 1 if any is", "results")

    show = command("show", "draw one case in full, computing its history if that was not kept", "results", "set")
    _takes_studies(show.add_argument("study", metavar="STUDY", help="a YAML file or a study's name"))
    about = "the case's value on an axis of the sweep (default: that axis's first)"
    show.add_argument("values", nargs="*", metavar="AXIS=VALUE", help=about)

    compare = command("compare", "say how two studies or two runs differ in their settings and scores", "results")
    for side in "first", "second":
        about = "a study's name or file, or its folder of results"
        _takes_studies(compare.add_argument(side, metavar=side.upper(), help=about))
    compare.add_argument("--all", action="store_true", help="list every score that moved, and not only the main ones")

    clean = command("clean", "show the cached results that no study refers to, and offer to remove them", "results")
    about = "count these as their files are now; any other study in the results folder counts as it last ran"
    _takes_studies(clean.add_argument("studies", nargs="*", metavar="STUDY", help=about))
    clean.add_argument("--yes", action="store_true", help="remove them without asking")
    command("consolidate", "join a study's case files into one; reruns stay incremental", "studies", "results", "set")

    init = command("init", "make a working folder with a commented example")
    init.add_argument("folder", nargs="?", default=".", metavar="DIR", help="default: the current folder")
    start = init.add_mutually_exclusive_group()
    about = "start from a copy of this study instead; see `vsense list`"
    _takes_studies(start.add_argument("--from", dest="study", metavar="STUDY", help=about))
    about = "start from a study of such a structure, with any files that it reads"
    start.add_argument("--template", choices=["turbine", "building", "bridge"], help=about)
    command("list", "list the shipped studies")

    inspect = command("inspect", "show what a measurement file holds", "set")
    inspect.add_argument("file", metavar="FILE")
    inspect.add_argument("--json", action="store_true", help="print JSON")

    schema = command("schema", "write the JSON Schema with which editors complete and check a study file")
    schema.add_argument("file", nargs="?", metavar="FILE", help="default: print it")
    completion = command("completion", "print the code that makes a shell complete vsense's commands")
    completion.add_argument("shell", choices=SHELLS)
    completion.epilog = 'For bash, put this line in ~/.bashrc: eval "$(vsense completion bash)"'
    return top


def _takes_studies(argument: argparse.Action) -> None:
    argument.completer = complete_study  # type: ignore[attr-defined]


def _arguments(words: list[str]) -> argparse.Namespace:
    top = parser()
    if "_ARGCOMPLETE" in os.environ:
        import argcomplete

        argcomplete.autocomplete(top)
    split = words.index("--") if words[:1] == ["run"] and "--" in words else len(words)
    arguments, rest = top.parse_known_args(words[:split])
    listed = getattr(arguments, "studies", getattr(arguments, "values", None))
    if rest and (listed is None or any(word.startswith("-") for word in rest)):
        top.error(f"unrecognized arguments: {' '.join(rest)}")
    if listed is not None:  # Studies or values that are named after an option.
        listed += rest
    arguments.snakemake = words[split + 1 :]
    return arguments


def _command(name: str) -> Callable[[argparse.Namespace], int]:
    if name == "run":
        from vsense.cli.run import run

        return run
    from vsense.cli.commands import COMMANDS

    return COMMANDS[name]


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    arguments = _arguments(list(sys.argv[1:] if argv is None else argv))
    if arguments.command == "completion":  # It runs whenever a shell starts, so it must not wait for the imports.
        print(shell_code(arguments.shell))
        return 0
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        status = _command(arguments.command)(arguments)
        sys.stdout.flush()
    except InputError as error:
        print(f"vsense: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("vsense: interrupted; finished cases are kept", file=sys.stderr)
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        print(f"vsense: {error}", file=sys.stderr)
        return 1
    return status
