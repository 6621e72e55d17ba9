"""A suite's results as one HTML page, in the style of the program's own report."""

import math
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Optional

from runs import Instance, Run

STYLE = Path(__file__).parent.parent / "solver" / "report" / "style.css"
SHORTEST = 0.01  # seconds, where the plot begins


def show(value: Optional[float], style: str) -> str:
    return "-" if value is None else format(value, style)


@dataclass
class Result:
    instance: Instance
    method: str
    run: Run

    def error(self) -> Optional[float]:
        """In log10. Infinite for no answer or a wrong zero; None where nothing is known of Z."""
        if self.instance.log10_z is None and self.instance.at_least is None:
            return None
        if self.run.answer["status"] == "impossible" and self.instance.log10_z == -math.inf:
            return 0.0
        if self.run.answer["log10_z"] is None:
            return math.inf
        return self.instance.error_of(self.run.answer["log10_z"])

    def error_text(self) -> str:
        error = self.error()
        return show(error, "+.1e" if error and abs(error) < 1e-3 else "+.4f")


def cell(result: Result) -> str:
    answer, error = result.run.answer, result.error()
    note = f"{answer['status']}, {result.run.seconds:.1f} s"
    if answer["status"] == "estimate":
        note += f"<br>at least {show(answer['log10_lower'], '.3f')}"
    if error is None:
        return f'{show(answer["log10_z"], ".3f")}<div class="note">{note}</div>'
    width = min(max(math.log10(abs(error) + 1e-9) + 4, 0), 5) * 20
    return (f'{result.error_text()}<span class="bar"><i style="width:{width:.0f}%"></i></span>'
            f'<div class="note">{note}</div>')


def counted_in_time(results: list[Result]) -> str:
    """How many models have an exact answer after each time, for each method and each peer."""
    first = [r for r in results if r.run.answer["seed"] == results[0].run.answer["seed"]]
    instances = {result.instance.name: result.instance for result in first}
    times: dict[str, list[float]] = {f"reckon, {result.method}": [] for result in first}
    for result in first:
        if result.run.answer["stop"] == "solved":
            times[f"reckon, {result.method}"].append(result.run.seconds)
    own = len(times)
    for instance in instances.values():
        for peer, seconds in instance.peers.items():
            times.setdefault(peer, []).append(seconds)
    longest = max(1.0, *(result.run.seconds for result in first), *sum(times.values(), []))

    def x_of(seconds: float) -> float:
        return 40 + 580 * math.log(max(seconds, SHORTEST) / SHORTEST) / math.log(longest / SHORTEST)

    def y_of(count: int) -> float:
        return 270 - 260 * count / len(instances)

    marks = [f'<text x="{x_of(10 ** power):.0f}" y="290" text-anchor="middle">{10 ** power:g} s'
             "</text>" for power in range(-2, math.floor(math.log10(longest) + 0.01) + 1)]
    for count in range(0, len(instances) + 1, math.ceil(len(instances) / 6)):
        marks.append(f'<text x="32" y="{y_of(count) + 4:.0f}" text-anchor="end">{count}</text>'
                     f'<path d="M40 {y_of(count):.0f}H620" stroke="var(--rule)"/>')
    for index, (name, ends) in enumerate(times.items()):
        steps = "".join(f"H{x_of(end):.1f}V{y_of(done + 1):.1f}"
                        for done, end in enumerate(sorted(ends)))
        # A peer's line stops at its last answer, since its limit may have been another.
        steps += "H620" if index < own else ""
        pen = (f'fill="none" stroke="var(--c{index % 3})" stroke-width="2" '
               f'stroke-dasharray="{("none", "6 3", "2 2")[index // 3 % 3]}"')
        marks.append(f'<path d="M40 270{steps}" {pen}/><path d="M50 {22 + 16 * index}h24" {pen}/>'
                     f'<text x="80" y="{26 + 16 * index}">{escape(name)}: {len(ends)}</text>')
    return ('<svg viewBox="0 0 640 300" role="img" aria-label="Exact answers against time" '
            f'fill="currentColor" font-size="12">{"".join(marks)}</svg>')


def write_report(path: Path, results: list[Result], summaries: list[str], command: str) -> None:
    methods = list(dict.fromkeys(result.method for result in results))
    rows = ["".join(f"<th>{escape(name)}</th>" for name in ("model", *methods))]
    for name in dict.fromkeys(result.instance.name for result in results):
        cells = ("".join(cell(r) for r in results if (r.instance.name, r.method) == (name, method))
                 for method in methods)
        rows.append(f"<th>{escape(name)}</th>" + "".join(f"<td>{text}</td>" for text in cells))
    page = f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>reckon: suite</title>
<style>{STYLE.read_text(encoding="utf-8")}</style>
</head>
<body class="reckon">
<h1>reckon: suite</h1>
{"".join(f"<p>{escape(line)}</p>" for line in summaries)}
<h2>Exact answers against time</h2>
{counted_in_time(results)}
<p class="note">Other solvers' times come with the suite, and are of another machine.</p>
<h2>Error in log10 Z</h2>
<p class="note">Bars run from an error of 0.0001 to one of 10, on a logarithmic scale.
Where Z is not known, the estimate itself is shown.</p>
<div class="scroll"><table>{"".join(f"<tr>{row}</tr>" for row in rows)}</table></div>
<h2>To repeat this run</h2>
<pre>{escape(command)}</pre>
</body>
</html>
"""
    temporary = path.with_name(f".{path.name}.tmp")
    temporary.write_text(page, encoding="utf-8")
    temporary.replace(path)
