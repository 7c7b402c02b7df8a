#!/usr/bin/env python3
"""Compare extla with Lua: the programs in benches/programs, start-up, and long texts.

Each pair runs in turn as whole processes, and their outputs must agree. Prints Markdown tables of the
best CPU time of each. Needs Debian's packages lua5.4 and time, and uses luajit if it is there.
"""

import argparse
import re
import resource
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

PROGRAMS = Path(__file__).parent / "programs"
LUA = ["lua5.4"]
LUAJIT = ["luajit", "-joff"]


@dataclass(frozen=True, order=True)
class Run:
    seconds: float
    output: bytes


def cpu_seconds_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(command: Sequence[str]) -> Run:
    before = cpu_seconds_of_children()
    child = subprocess.run(command, capture_output=True, check=False)
    if child.returncode:
        sys.exit(f"failed: {' '.join(command)}\n{child.stderr.decode(errors='replace')}")
    return Run(cpu_seconds_of_children() - before, child.stdout)


def best_times(commands: Sequence[Sequence[str]], rounds: int) -> list[float]:
    """Run the commands by turns, so that a change in the machine's load falls on all alike."""
    best = [min(runs) for runs in zip(*([run(command) for command in commands] for _ in range(rounds)))]
    if len({each.output for each in best}) > 1:
        sys.exit(f"the outputs differ: {' '.join(commands[0])}")
    return [each.seconds for each in best]


def peak_megabytes(command: Sequence[str]) -> float:
    report = subprocess.run(["/usr/bin/time", "-f", "%M", *command], capture_output=True, check=True)
    return int(report.stderr.split()[-1]) / 1024


def print_row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |")


def print_head(*titles: str) -> None:
    print()
    print_row(*titles)
    print_row("---", *["--:"] * (len(titles) - 1))


def compare_programs(extla: str, programs: Sequence[Path], rounds: int) -> None:
    peers = [LUA, LUAJIT] if shutil.which(LUAJIT[0]) else [LUA]
    others = [f"{' '.join(peer)} / Lua" for peer in peers[1:]]
    print_head("program", "extla", "Lua 5.4", "extla / Lua", *others, "memory / Lua's")
    ratios = []
    for program in programs:
        size = re.search(r"// size: (\d+)", program.read_text())
        if not size:
            sys.exit(f"{program} has no `// size:` line")
        twin = str(program.with_suffix(".lua"))
        commands = [[extla, "run", str(program), size[1]], *([*peer, twin, size[1]] for peer in peers)]
        ours, lua, *rest = best_times(commands, rounds)
        ratios.append([seconds / lua for seconds in (ours, *rest)])
        memory = f"{peak_megabytes(commands[0]):.0f} / {peak_megabytes(commands[1]):.0f} MB"
        print_row(program.stem, f"{ours:.3f} s", f"{lua:.3f} s", *(f"{r:.2f}" for r in ratios[-1]), memory)
    print_row("geometric mean", "", "", *(f"{geometric_mean(column):.2f}" for column in zip(*ratios)), "")


def copies(name: str, count: int) -> str:
    """A piece of text from benches/text, over and over, with a number of its own in each copy."""
    piece = (PROGRAMS.parent / "text" / name).read_text()
    return "".join(piece.replace("NUMBER", str(number)) for number in range(count))


def compare_reading(extla: str, rounds: int) -> None:
    """Time programs that do little but get read."""
    declare, declare_in_lua = "VAR total := 0\n", "local total = 0\n"
    texts = {
        "start to exit": ("PRINT 2 * 3\n", "print(2 * 3)\n", 50 * rounds),
        "100,000 lines": (
            declare + copies("function.xl", 20_000),
            declare_in_lua + copies("function.lua", 20_000),
            rounds,
        ),
        "2,000 rules, against 10,000 lines": (
            declare + copies("rule.xl", 2_000),
            declare_in_lua + copies("function.lua", 2_000),
            5 * rounds,
        ),
    }
    print_head("text", "extla", "Lua 5.4", "extla / Lua")
    with tempfile.TemporaryDirectory() as folder:
        program, twin = Path(folder, "text.xl"), Path(folder, "text.lua")
        for name, (text, twin_text, times) in texts.items():
            program.write_text(text)
            twin.write_text(twin_text)
            ours, lua = best_times([[extla, "run", str(program)], [*LUA, str(twin)]], times)
            print_row(name, f"{1000 * ours:.1f} ms", f"{1000 * lua:.1f} ms", f"{ours / lua:.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("extla", help="a release build of the command")
    parser.add_argument("names", nargs="*", help="only these programs")
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    for tool in (options.extla, LUA[0], "/usr/bin/time"):
        if not shutil.which(tool):
            parser.error(f"cannot find {tool}")
    programs = [PROGRAMS / f"{name}.xl" for name in options.names] or sorted(PROGRAMS.glob("*.xl"))
    for program in programs:
        if not program.is_file():
            parser.error(f"there is no {program}")
    compare_programs(options.extla, programs, options.rounds)
    if not options.names:
        compare_reading(options.extla, options.rounds)


if __name__ == "__main__":
    main()
