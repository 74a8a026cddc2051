"""What each command does. Each returns the exit status."""

import json
import shlex
import sys
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

from pydantic import ValidationError

from vsense import api
from vsense.cli.overrides import overrides_of
from vsense.errors import InputError
from vsense.files import write_text
from vsense.formats.records.base import FileOptions
from vsense.pipeline import tidy
from vsense.pipeline.check import check_study
from vsense.pipeline.config import PATH, read_config, read_studies, results_store
from vsense.pipeline.lock import lock
from vsense.pipeline.plan import plan_studies
from vsense.pipeline.status import study_status
from vsense.records.inspection import describe_file
from vsense.report import manifest
from vsense.report.claims.stored import stored_claims
from vsense.report.terminal import aligned
from vsense.report.text import number, one_line
from vsense.studies.document import Document
from vsense.studies.study import shipped_studies


def report(arguments: Namespace) -> int:
    store = results_store(arguments.results)
    stored = [path.parent.name for path in sorted(store.root.glob("*/cube.zarr"))]
    listed = {Path(name).name.removesuffix(".yaml"): name for name in read_config().studies} if PATH.is_file() else {}
    if not (names := arguments.studies or [listed.get(name, name) for name in stored]):
        raise InputError(f"{store.root}: there is no cube here; run a study first")
    for name in names:
        page = api.write_report(name, results=arguments.results)
        recommendation, remarks = manifest.verdict(page.parent)
        for line in filter(None, [recommendation, *remarks]):
            print(line, file=sys.stderr)  # A script reads the page's path from the standard output.
        print(page)
    return 0


def check(arguments: Namespace) -> int:
    for study in read_studies(arguments.studies, overrides_of(arguments.set)):
        print(check_study(study, results_store(None)))
    return 0


def status(arguments: Namespace) -> int:
    store = results_store(arguments.results, arguments.trust_cache)
    for plan in plan_studies(read_studies(arguments.studies, overrides_of(arguments.set)), store):
        print(study_status(plan, store))
    return 0


def claims(arguments: Namespace) -> int:
    root = results_store(arguments.results).root
    found = stored_claims(root)
    if not found:
        raise InputError(f"{root}: no report here has a claim; run a study whose `published` view has `claims`")
    broken = [(study, claim) for study, claim in found if claim["broken"]]
    for study, claim in broken:
        print(one_line(f"{study}: {claim['says']} ({claim['outcome']})"))
        for test in claim["evidence"] + claim["fault_evidence"]:
            print(one_line(f"  {test['result']}: {test['what']}: {test['found']}; required {test['required']}"))
    print(f"{len(found)} claims, {len(broken)} broken")
    return 1 if broken else 0


def show(arguments: Namespace) -> int:
    from vsense.pipeline.showing import show_case

    print(show_case(arguments.study, arguments.values, overrides_of(arguments.set), results_store(arguments.results)))
    return 0


def compare(arguments: Namespace) -> int:
    from vsense.pipeline.comparing import compare_studies

    print(compare_studies(arguments.first, arguments.second, results_store(arguments.results), arguments.all))
    return 0


def clean(arguments: Namespace) -> int:
    store = results_store(arguments.results)
    if not (store.root / ".cache").is_dir():
        raise InputError(f"{store.root}: there are no results here")
    with lock(store.root):
        found = tidy.leftovers(store, read_studies(arguments.studies) if arguments.studies else [])
        print(found if found else "Every result belongs to a study.")
        if found and (arguments.yes or (sys.stdin.isatty() and input("Remove them? [y/N] ").lower() in ("y", "yes"))):
            tidy.remove(found, store)
            print("Removed.")
        elif found:
            print("Nothing was removed; add --yes to remove them.")
    return 0


def consolidate(arguments: Namespace) -> int:
    studies = read_studies(arguments.studies, overrides_of(arguments.set))
    with lock(results_store(arguments.results).root):
        for study in studies:
            store = results_store(arguments.results)  # Afresh, so that it sees the last study's archive.
            print(f"{study.name}: {tidy.consolidate(study, store)} case files joined into one")
    return 0


def init(arguments: Namespace) -> int:
    example = api.init(arguments.folder, study=arguments.study, template=arguments.template)
    step = "" if arguments.folder == "." else f"cd {shlex.quote(arguments.folder)} && "
    name = f" {shlex.quote(example.stem)}" if arguments.study or arguments.template else ""
    print(f"Wrote {example}. Read it, then: {step}vsense run{name}")
    return 0


def list_studies(arguments: Namespace) -> int:
    rows = []
    for name, path in shipped_studies().items():
        study = Document.read(path).data
        rows.append([name, study.get("title", "") + (" (needs public data)" if "data_source" in study else "")])
    print(aligned(rows))
    print("\nRun one with `vsense run NAME`, or copy it with `vsense init --from NAME`.")
    return 0


def schema(arguments: Namespace) -> int:
    from vsense.cli.scaffold import schema_text

    if arguments.file:
        write_text(Path(arguments.file), schema_text())
    else:
        print(schema_text(), end="")
    return 0


def inspect(arguments: Namespace) -> int:
    try:
        options = FileOptions.model_validate(
            {k.removeprefix("record."): v for k, v in overrides_of(arguments.set).items()}
        )
    except ValidationError as error:
        raise Document("--set").explain(error) from None
    contents = describe_file(Path(arguments.file), options)
    if arguments.json:
        print(json.dumps(contents._asdict(), indent=1))
        return 0
    rows = [["name", "unit", "samples", "gaps", "dt (s)", "start (s)", "std"]]
    notes = [f"The first sample is dated {contents.date}."] if contents.date else []
    for channel in contents.channels:
        name = one_line(channel["name"])
        sizes = ["?" if channel[key] is None else number(channel[key], 6) for key in ("dt", "start", "std")]
        rows.append([name, one_line(channel["unit"]), str(channel["samples"]), str(channel["gaps"]), *sizes])
        notes += [f"Warning, {name}: {one_line(warning)}" for warning in channel["warnings"]]
    notes += [f"Not read, {one_line(each['name'])}: {one_line(each['reason'])}." for each in contents.unreadable]
    print(aligned(rows))
    for note in notes:
        print(note)
    return 0


COMMANDS: dict[str, Callable[[Namespace], int]] = {
    "report": report,
    "check": check,
    "status": status,
    "claims": claims,
    "show": show,
    "compare": compare,
    "clean": clean,
    "consolidate": consolidate,
    "init": init,
    "list": list_studies,
    "inspect": inspect,
    "schema": schema,
}
