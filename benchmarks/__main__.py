"""Run the benchmarks and print their tables."""

import pkgutil
import platform
import sys
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

import click

from offbeat.progress import thread_count

SECTIONS = [
    f"{suite}.{module.name}"
    for suite in ("accuracy", "speed")
    for module in pkgutil.iter_modules([str(Path(__file__).parent / suite)])
    if not module.name.startswith("_")
]


def _hardware() -> str:
    processor = platform.processor() or platform.machine()
    if (cpuinfo := Path("/proc/cpuinfo")).exists():
        names = [line for line in cpuinfo.read_text().splitlines() if line.startswith("model name")]
        processor = names[0].partition(": ")[2] if names else processor
    return (
        f"{processor}, {thread_count()} threads, {platform.system()}, "
        f"Python {platform.python_version()}, numba {version('numba')}"
    )


@click.command(epilog=f"Sections: {', '.join(SECTIONS)}.")
@click.argument("names", nargs=-1)
@click.option(
    "--data",
    required=True,
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="The folder of public data that docs/benchmarks.md describes.",
)
def main(names: tuple[str, ...], data: Path) -> None:
    """Run every section, or those whose names start with one of NAMES, such as `accuracy`."""
    chosen = [section for section in SECTIONS if section.startswith(names or "")]
    if not chosen:
        raise click.UsageError(f"No section starts with {' or '.join(names)}.")
    print(f"Hardware: {_hardware()}.\n")
    missed = []
    for section in chosen:
        for report in import_module(f"benchmarks.{section}").run(data):
            print(report, flush=True)
            missed += report.missed
    for target in missed:
        print(f"Missed: {target}", file=sys.stderr)
    sys.exit(1 if missed else 0)


if __name__ == "__main__":
    main()
