#!/usr/bin/env python3
"""Compare the language server's answers after an edit with `extla check` on the same 5,000-line file.

The two run by turns, so that a change in the machine's load falls on both alike. Prints a Markdown table
of median wall-clock times. The server's are from sending the edit to having the answer's last byte.
"""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from itertools import count
from pathlib import Path
from statistics import median
from typing import Any

LINES = 5_000
FUNCTION = Path(__file__).parent / "text/function.xl"

Json = dict[str, Any]


class Editor:
    """Has one document open in a server."""

    def __init__(self, extla: str, path: Path) -> None:
        self.server = subprocess.Popen([extla, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert self.server.stdin and self.server.stdout
        self.requests, self.answers = self.server.stdin, self.server.stdout
        self.document, self.numbers = {"uri": path.as_uri()}, count()
        self.send("initialize", {"capabilities": {}}, id=next(self.numbers))
        self.receive()
        item = {**self.document, "languageId": "extla", "version": 0, "text": path.read_text()}
        self.send("textDocument/didOpen", {"textDocument": item})
        self.receive()

    def send(self, method: str, parameters: Json, **fields: int) -> None:
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": parameters, **fields}).encode()
        self.requests.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.requests.flush()

    def receive(self) -> bytes:
        header = self.answers.readline() + self.answers.readline()
        if not header:
            sys.exit("the server has stopped")
        return self.answers.read(int(header.split()[1]))

    def replace_line(self, number: int, text: str) -> bytes:
        """Gives the diagnostics that follow."""
        ends = {"start": {"line": number, "character": 0}, "end": {"line": number + 1, "character": 0}}
        document = {**self.document, "version": next(self.numbers)}
        changes = [{"range": ends, "text": text}]
        self.send("textDocument/didChange", {"textDocument": document, "contentChanges": changes})
        return self.receive()

    def ask(self, method: str, parameters: Json) -> bytes:
        parameters = {"textDocument": self.document, **parameters}
        self.send(f"textDocument/{method}", parameters, id=next(self.numbers))
        return self.receive()

    def close(self) -> None:
        self.requests.close()
        self.server.wait()


def timed(action: Callable[..., bytes], *arguments: object) -> tuple[float, Any]:
    """The seconds that an action takes, and its JSON, which is decoded off the clock."""
    start = time.perf_counter()
    answer = action(*arguments)
    return time.perf_counter() - start, json.loads(answer)


def check(extla: str, path: Path) -> bytes:
    return subprocess.run([extla, "check", "--format", "json", path], capture_output=True, check=False).stdout


def one_round(extla: str, editor: Editor, path: Path, lines: list[str], edit: str) -> dict[str, float]:
    """Put `edit` in the middle of the file, and time each answer about the new text."""
    middle = LINES // 2 + 1
    path.write_text("".join([*lines[:middle], edit, *lines[middle + 1 :]]))
    seconds = {}
    seconds["`extla check`"], checked = timed(check, extla, path)
    seconds["diagnostics"], served = timed(editor.replace_line, middle, edit)
    codes = [[each["code"] for each in report["diagnostics"]] for report in (checked, served["params"])]
    if codes[0] != codes[1]:
        sys.exit(f"the diagnostics differ: {codes}")
    at_loop = {"position": {"line": middle + 1, "character": 4}}
    for title, method, parameters in [
        ("then highlighting", "semanticTokens/full", {}),
        ("then completion", "completion", at_loop),
        ("then hover", "hover", at_loop),
        ("then the outline", "documentSymbol", {}),
    ]:
        seconds[title], response = timed(editor.ask, method, parameters)
        if not response.get("result"):
            sys.exit(f"no answer to {method}: {response}")
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("extla", help="a release build of the command")
    parser.add_argument("--rounds", type=int, default=31)
    options = parser.parse_args()
    if not shutil.which(options.extla):
        parser.error(f"cannot find {options.extla}")

    function = FUNCTION.read_text().splitlines(keepends=True)
    lines = [line.replace("NUMBER", str(i)) for i in range(LINES // len(function)) for line in function]
    lines[0] = "VAR total := 0 " + lines[0]
    sound: list[dict[str, float]] = []
    broken: list[dict[str, float]] = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "long.xl")
        path.write_text("".join(lines))
        editor = Editor(options.extla, path)
        for number in range(options.rounds):
            sound.append(one_round(options.extla, editor, path, lines, f"  VAR size := {number}\n"))
            broken.append(one_round(options.extla, editor, path, lines, f"  VAR size := ({number} +\n"))
        editor.close()

    print("| after an edit | no error | ratio | a syntax error | ratio |\n| --- | --: | --: | --: | --: |")
    for title in sound[0]:
        cells = [title]
        for rounds in (sound, broken):
            seconds, baseline = (median(each[key] for each in rounds) for key in (title, "`extla check`"))
            cells += [f"{1000 * seconds:.1f} ms", f"{seconds / baseline:.2f}"]
        print("| " + " | ".join(cells) + " |")


if __name__ == "__main__":
    main()
