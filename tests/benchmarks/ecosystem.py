"""The findings on other people's files that came and went since a commit: `make ecosystem`.

Without --since, every finding of the work tree is printed, for someone to read. The commit is
unpacked into a temporary folder, so the work tree is not touched. No file is run. A model's
instance is the `.dat` of the same name, or else the data in its own file.
"""

import argparse
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from verifier.run.folders import files_under

ROOT = Path(__file__).parents[2]
SEVERITIES = ("error", "warning", "note")


@dataclass(frozen=True)
class Seen:
    """Two with other words are the same, since a witness may change with any change."""

    kind: str
    place: str
    words: str = field(compare=False)

    def __str__(self):
        return f"{self.place}: {self.kind}: {self.words}"


def unpack(repository, commit, folder):
    done = subprocess.run(["git", "archive", commit], cwd=repository, capture_output=True)
    if done.returncode:
        sys.exit(f"cannot unpack {commit}: {done.stderr.decode(errors='replace').strip()}")
    with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
        archive.extractall(folder, filter="data")


def seen_by(tree, file, arguments):
    """What the errata in that folder says. The command line is the same in every release."""
    data = file.with_suffix(".dat")
    files = [str(f.relative_to(arguments.folder)) for f in (file, data) if f.is_file()]
    # With -P, no module among the files can take the place of one of ours.
    command = [sys.executable, "-P", "-m", "errata", "audit" if arguments.audit else "lint"]
    command += ["--json", "--time-limit", str(arguments.time_limit), "--", *files]
    env = {**os.environ, "PYTHONPATH": str(tree)}
    done = subprocess.run(command, cwd=arguments.folder, env=env, capture_output=True, text=True)
    try:
        report = json.loads(done.stdout)
    except ValueError:
        return [Seen("crash", files[0], done.stderr.strip().rpartition("\n")[2])]
    shown = SEVERITIES if arguments.notes else SEVERITIES[:2]
    findings = [
        Seen(
            f"{f['severity']}[{f['code']}]",
            f"{f['file']}:{f['line']}" if f["file"] else files[0],
            f["message"],
        )
        for f in report["findings"]
        if f["severity"] in shown
    ]
    unknown = (check["name"] for check in report["checks"] if check["verdict"] == "unknown")
    return findings + [Seen("unknown check", files[0], name) for name in unknown]


def changes(before, after):
    old, new = Counter(before), Counter(after)
    return [("-", s) for s in (old - new).elements()] + [("+", s) for s in (new - old).elements()]


def main(given=None, tree=ROOT):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=lambda name: Path(name).resolve())
    parser.add_argument("--since", metavar="COMMIT")
    parser.add_argument("--audit", action="store_true", help="run audit, and not only lint")
    parser.add_argument("--notes", action="store_true", help="count notes too")
    parser.add_argument("--time-limit", type=float, default=10, help="for each check")
    arguments = parser.parse_args(given)
    if not (files := arguments.folder.is_dir() and files_under(arguments.folder)):
        parser.error(f"{arguments.folder} is no folder with model files")
    counts = Counter()
    with tempfile.TemporaryDirectory() as old_tree:
        if arguments.since:
            unpack(tree, arguments.since, old_tree)
        for file in files:
            before = seen_by(old_tree, file, arguments) if arguments.since else []
            for sign, seen in changes(before, seen_by(tree, file, arguments)):
                print(sign, seen, flush=True)
                counts[seen.kind, sign] += 1
    print(f"\n| in {len(files)} files | came | went |\n| --- | --- | --- |")
    for kind in sorted({kind for kind, _ in counts}):
        print(f"| {kind} | {counts[kind, '+']} | {counts[kind, '-']} |")


if __name__ == "__main__":
    main()
