"""``make calibration``: measure every claim, and rewrite the manual's table if all were run."""

import argparse
import os
import re
import statistics
import sys
import time
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from calibration import measuring
from calibration.measuring import Measured

PAGE = Path(__file__).parents[1] / "docs" / "achieved-confidence.md"
_TABLE = re.compile(r"(?<=<!-- calibration -->\n).*(?=<!-- /calibration -->)", re.DOTALL)


def table(claims: Sequence[Sequence[Measured]]) -> str:
    lines = [
        "| Report | Event | Stated | Said to hold | Designs | Median | Worst ± SE | Worst design |",
        "|---|---|---|---|--:|--:|--:|---|",
    ]
    for designs in claims:
        worst, claim = designs[0], designs[0].claim
        sign = "≥" if claim.bound == "at least" else "≤"
        said = f"within {100 * claim.slack:g}" if claim.slack else "yes"
        holds = "**FAILS**" if measuring.failures(designs) else said if claim.holds else "no"
        median = statistics.median(design.rate for design in designs)
        lines.append(
            f"| `{worst.report}` | {claim.statement} | {sign} {100 * claim.level:.4g}% | {holds} | "
            f"{len(designs)} | {median:.1%} | {worst.rate:.1%} ± "
            f"{100 * worst.standard_error:.1f} | {worst.design} |"
        )
    return "\n".join(lines) + "\n"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reports", nargs="*", help="Only these reports.")
    parser.add_argument("--quick", action="store_true", help="Only the part that the tests run.")
    parser.add_argument("--designs", action="store_true", help="Print every design as well.")
    parser.add_argument("--jobs", type=int, help="Processes; by default, one for each core.")
    asked = parser.parse_args()
    started = time.monotonic()
    with ProcessPoolExecutor(asked.jobs) as pool:
        futures = [
            pool.submit(measuring.measure, report, index, asked.quick)
            for report in asked.reports or measuring.reports()
            for index in range(len(measuring.module(report).experiments()))
        ]
        claims = measuring.by_claim([entry for future in futures for entry in future.result()])
    for m in (m for designs in claims for m in designs if asked.designs):
        print(f"{m.key}: {m.rate:.4f} ± {m.standard_error:.4f} in {m.runs:,} runs; {m.design}")
    print(table(claims), f"{time.monotonic() - started:.0f} s", sep="\n")
    if not asked.reports and not asked.quick:
        page = _TABLE.sub(lambda _: table(claims), PAGE.read_text(encoding="utf-8"))
        PAGE.write_text(page, encoding="utf-8", newline="\n")
    return any(measuring.failures(designs) for designs in claims)


if __name__ == "__main__":
    sys.exit(main())
