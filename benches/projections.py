"""Simulated clusters: the cases that go to benches/simulation, and the tables and plots made of its answers."""

import json
import subprocess
from dataclasses import dataclass
from pathlib import Path

from workbench import ROOT, table

WORKERS = [1 << power for power in range(11)]
DENSE_SIZE = 1400
# The paper's 18.5 s on 260 nodes at 72% efficiency, over 5 steps of 800 combinations.
PAPER_COMBINATION_SECONDS = 18.5 * 260 * 0.72 / (5 * 800)

Outcome = dict[str, float]


@dataclass(frozen=True)
class Work:
    """Seconds for one combination, and for the master's part of a step."""

    item: float
    between_steps: float


@dataclass(frozen=True)
class Costs:
    message: float
    latency: float
    factor: Work
    fejer: Work
    stored: Work


@dataclass(frozen=True)
class Simulator:
    costs: Costs
    scratch: Path

    def run(self, work: Work, items: int, counts: list[int] = WORKERS, **changes: float) -> list[Outcome]:
        case = {
            "spread": 1, "round_robin": False, "stored": False, "steps": 10, "items": items,
            "item_seconds": work.item, "between_steps": work.between_steps,
            "message_seconds": self.costs.message, "latency": self.costs.latency,
        }
        cases = self.scratch.resolve() / "cases.jsonl"
        cases.write_text("".join(json.dumps(case | changes | {"workers": count}) + "\n" for count in counts))
        command = ["cargo", "bench", "--quiet", "--locked", "--profile", "dev", "--bench", "simulation", "--", str(cases)]
        output = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout
        return [json.loads(line) for line in output.splitlines()]


def report(costs: Costs, scratch: Path, plots: Path) -> None:
    measured = {
        "a message, to the master": costs.message,
        "a message, under way": costs.latency,
        "a combination, by factorisation": costs.factor.item,
        "a combination, by projection": costs.fejer.item,
        "a stored edge": costs.stored.item,
        "the master's part of a dense step": costs.stored.between_steps,
    }
    table("Measured costs", ["cost", "µs"], [[name, f"{seconds * 1e6:.2f}"] for name, seconds in measured.items()])
    simulator = Simulator(costs, scratch)
    plots.mkdir(parents=True, exist_ok=True)
    the_papers_case(simulator)
    long_steps(simulator, plots / "efficiency.svg")
    dense_steps(simulator, plots / "dense-scaling.svg")


def the_papers_case(simulator: Simulator) -> None:
    lines = []
    for seconds in (PAPER_COMBINATION_SECONDS, PAPER_COMBINATION_SECONDS / 10, PAPER_COMBINATION_SECONDS / 100):
        work = Work(seconds, simulator.costs.factor.between_steps)
        outcomes = (simulator.run(work, 800, [260], round_robin=fixed)[0] for fixed in (False, True))
        lines.append([f"{seconds * 1e3:.3g} ms", *(f"{outcome['efficiency']:.1%}" for outcome in outcomes)])
    table("Simulated efficiency: 800 combinations on 260 equal workers", ["each takes", "dynamic", "round-robin"], lines)


def long_steps(simulator: Simulator, picture: Path) -> None:
    curves = {
        f"{direction}, {schedule}": [o["efficiency"] for o in simulator.run(work, 10**7, spread=4, round_robin=fixed)]
        for direction, work in (("fejer", simulator.costs.fejer), ("factor", simulator.costs.factor))
        for schedule, fixed in (("dynamic", False), ("round-robin", True))
    }
    title = "Simulated efficiency: 10⁷ combinations a step, speeds spread 1:4"
    rows = zip(WORKERS, *curves.values())
    table(title, ["workers", *curves], [[count, *(f"{share:.1%}" for share in shares)] for count, *shares in rows])
    plot(picture, title, "efficiency, %", {name: [100 * share for share in curve] for name, curve in curves.items()})


def dense_steps(simulator: Simulator, picture: Path) -> None:
    chosen, forced = (
        simulator.run(simulator.costs.stored, DENSE_SIZE, stored=True, steps=200, round_robin=fixed)
        for fixed in (False, True)
    )
    lines = [
        [count, f"{ours['speed_up']:.2f}×", ours["workers_used"], f"{ours['master_on_messages']:.0%}", f"{fixed['speed_up']:.2f}×"]
        for count, ours, fixed in zip(WORKERS, chosen, forced)
    ]
    title = f"Simulated speed-up: a {DENSE_SIZE}×{DENSE_SIZE} game"
    table(title, ["workers", "dynamic", "workers used", "master's time on messages", "round-robin"], lines)
    curves = {"dynamic": chosen, "round-robin": forced}
    plot(picture, title, "speed-up", {name: [outcome["speed_up"] for outcome in curve] for name, curve in curves.items()})


def plot(path: Path, title: str, measure: str, curves: dict[str, list[float]]) -> None:
    # Imported late, because a child process starts with its parent's size.
    import matplotlib
    from matplotlib.figure import Figure

    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "alem"})
    figure = Figure(figsize=(7, 3.6), layout="tight")
    axes = figure.subplots()
    for index, (name, curve) in enumerate(curves.items()):
        axes.plot(WORKERS, curve, "o--" if index % 2 else "o-", color=f"C{index // 2}", label=name, markersize=4)
    axes.set_xscale("log", base=2)
    axes.set_xticks(WORKERS, [str(count) for count in WORKERS])
    axes.set(title=title, xlabel="workers", ylabel=measure, ylim=(0, None))
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, metadata={"Date": None, "Creator": None})
