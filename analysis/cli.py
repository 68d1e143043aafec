"""The ``limitbook`` command. Each command imports what it needs, so that --help is quick."""

import gc
import io
import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from analysis import __version__
from analysis.errors import InputError, LimitbookError

if TYPE_CHECKING:
    from analysis.batch.runner import Outcome

DONE, FAILED, BAD_INPUT, VERDICT_FAIL, INTERRUPTED = 0, 1, 2, 3, 130
_MOST_LINES = 40

app = typer.Typer(
    help="Reproducible reports for regulatory statistics. Start with: limitbook new uti",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

Out = Annotated[Path, typer.Option(help="The folder for reports.", metavar="DIR")]
Formats = Annotated[str, typer.Option("--format", help="Any of html,pdf,docx, or none.")]
Settings = Annotated[
    list[str] | None, typer.Option("--set", help="Override a parameter.", metavar="KEY=VALUE")
]
Everything = Annotated[bool, typer.Option("--all", help="Print every difference.")]


def _version(asked: bool) -> None:
    if asked:
        print(f"limitbook {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, help="Show the version.")
    ] = False,
) -> None:
    pass


@app.command()
def run(
    paths: Annotated[
        list[Path] | None,
        typer.Argument(help="Parameter files, or folders of them.", show_default="params"),
    ] = None,
    out: Out = Path("reports"),
    formats: Formats = "html,pdf",
    jobs: Annotated[
        int | None, typer.Option(min=1, help="Reports at a time.", show_default="one per core")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Remake unchanged reports.")] = False,
    strict: Annotated[bool, typer.Option("--strict", help="Exit 3 on a verdict of fail.")] = False,
    settings: Settings = None,
) -> None:
    """Make a report from each parameter file."""
    from analysis.batch.jobs import parameter_files

    outcomes = _make(parameter_files(paths or ()), settings, out, formats, jobs, force)
    raise typer.Exit(_status(outcomes, VERDICT_FAIL if strict else DONE))


@app.command()
def new(
    report: Annotated[str, typer.Argument(help="uti, waps, mact, srd or wilks.")],
    folder: Annotated[Path, typer.Argument(help="Where to put the files.")] = Path("params"),
) -> None:
    """Write a commented parameter file, example data and the notebook."""
    from analysis.batch.starter import create

    files = create(report, folder)
    for path in files:
        print(f"Wrote {path}")
    print(f'Edit the parameter file, then: limitbook run "{files[0]}"')


@app.command()
def verify(
    folder: Annotated[Path, typer.Argument(help="A report's folder.")],
    record: Annotated[
        Path | None, typer.Option(help="Write a one-page record here.", metavar="FILE.pdf")
    ] = None,
    trust_notebook: Annotated[
        bool, typer.Option("--trust-notebook", help="Run the preparer's own notebook: their code.")
    ] = False,
    everything: Everything = False,
) -> None:
    """Rerun a report from its recorded inputs, and compare."""
    from analysis.batch import verification_record
    from analysis.batch.verify import verify as verified

    if record:
        verification_record.check_target(record, folder)
    result = verified(folder, trust_notebook=trust_notebook)
    print(verification_record.statement(result))
    _print_some(result.problems, everything)
    _print_some(result.notes, everything)
    if record:
        record.write_bytes(verification_record.to_page(result))
        print(f"Wrote {record}")
    raise typer.Exit(DONE if result.passed else FAILED)


@app.command()
def diff(
    folder_a: Annotated[Path, typer.Argument(help="The earlier report's folder.")],
    folder_b: Annotated[Path, typer.Argument(help="The later report's folder.")],
    everything: Everything = False,
) -> None:
    """Show the parameters, data rows, results and verdicts that changed."""
    from analysis.batch.diff import diff as changes

    sections, software = changes(folder_a, folder_b)
    if not sections:
        print("No change in parameters, data, results or verdicts.")
    for name, lines in (sections | ({"Software": software} if software else {})).items():
        print(f"{name}:")
        _print_some(lines, everything)
    raise typer.Exit(FAILED if sections else DONE)


@app.command()
def validate(
    out: Out = Path("reports"), formats: Formats = "html,pdf", settings: Settings = None
) -> None:
    """Make the software validation report for this installation."""
    from analysis import shipped

    parameters = shipped.PACKAGE / shipped.VALIDATION / f"{shipped.VALIDATION}.yaml"
    raise typer.Exit(_status(_make([parameters], settings, out, formats, force=True), FAILED))


def _print_some(lines: Sequence[str], everything: bool) -> None:
    from analysis.document.text import clean

    shown = lines if everything else lines[:_MOST_LINES]
    for line in shown:
        print(f"  {clean(line)}")
    if len(shown) < len(lines):
        print(f"  ... and {len(lines) - len(shown):,} more; --all shows them.")


def _make(
    files: Sequence[Path],
    settings: list[str] | None,
    out: Path,
    formats: str,
    workers: int | None = None,
    force: bool = False,
) -> list["Outcome"]:
    from analysis.batch.progress import Progress
    from analysis.batch.runner import Batch
    from analysis.batch.store import Store
    from analysis.inputs.loading import parse_setting

    overrides = dict(map(parse_setting, settings or ()))
    with Progress(out) as progress:
        batch = Batch(Store(out), _formats(formats), workers, force, progress.note, progress.start)
        return batch.run(files, overrides)


def _formats(text: str) -> list[str]:
    from analysis.batch.manifest import DOCUMENTS

    asked = {name.strip().lower() for name in text.split(",")}
    if asked != {"none"} and not asked <= set(DOCUMENTS):
        raise InputError(f"--format {text}: choose from {','.join(DOCUMENTS)}, or none.")
    return [name for name in DOCUMENTS if name in asked]


def _status(outcomes: Sequence["Outcome"], on_fail: int) -> int:
    statuses = {outcome.status for outcome in outcomes}
    if "refused" in statuses:
        return BAD_INPUT
    if "failed" in statuses:
        return FAILED
    return on_fail if any(o.manifest and o.manifest.verdict == "fail" for o in outcomes) else DONE


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a Windows code page has no σ
    gc.set_threshold(200_000)  # imports make many objects and no garbage
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # jsonschema would spend seconds building a grammar for a format that notebooks do not use.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    try:
        app(prog_name="limitbook")
    except LimitbookError as error:
        print(error, file=sys.stderr)
        sys.exit(BAD_INPUT if isinstance(error, InputError) else FAILED)
    except OSError as error:
        print(
            f"{error.filename or 'A file'}: {error.strerror or error}. Check the path, the "
            "permissions and the free space.",
            file=sys.stderr,
        )
        sys.exit(FAILED)
    finally:
        gc.freeze()  # or Python inspects every object once more on its way out
