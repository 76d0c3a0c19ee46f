"""Runs notebooks under the Go kernel, and fails if a cell does or a notebook grows too large.

Without --write nothing in the checkout changes. With it each notebook that
ran through is saved with its new outputs, and its exports land in figures/.
"""

import argparse
import hashlib
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path
from typing import Any, cast

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError

Node = dict[str, Any]

ROOT = Path(__file__).resolve().parent.parent
AT_ONCE = 2
CELL_SECONDS = 600
MOST_BYTES = 5_000_000  # of a notebook with its outputs; larger ones are slow to open and to view online
METADATA = {
    "kernelspec": {"display_name": "Go (gonb)", "language": "go", "name": "gonb"},
    "language_info": {"file_extension": ".go", "mimetype": "text/x-go", "name": "go"},
}
LOCAL_PATH = re.compile(rf"(?<![\w.]){re.escape(str(ROOT))}/|/gonb_[0-9a-f]{{8}}")


class NotebookError(Exception):
    """A notebook could not be read, or did not run through."""


def read(path: Path) -> Node:
    """Reads a notebook, giving each cell that lacks an id one that every rerun repeats."""
    try:
        raw = json.loads(path.read_text(encoding="utf-8"))
        for number, cell in enumerate(raw["cells"]):
            cell.setdefault("id", hashlib.sha256(f"{number}{cell['source']}".encode()).hexdigest()[:8])
        raw["nbformat_minor"] = max(raw["nbformat_minor"], 5)  # the first with ids
        notebook: Node = nbformat.reads(json.dumps(raw), as_version=4)  # type: ignore[no-untyped-call]
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise NotebookError(f"cannot read it as a notebook: {error}") from None
    return notebook


def execute(notebook: Node, path: Path) -> None:
    client = NotebookClient(
        cast(nbformat.NotebookNode, notebook),
        kernel_name="gonb",
        extra_arguments=["--batch"],
        timeout=CELL_SECONDS,
        record_timing=False,
        coalesce_streams=True,
        store_widget_state=False,
    )
    try:
        session = {"JPY_SESSION_NAME": str(path)}  # as JupyterLab names the notebook to its kernel
        client.execute(cwd=str(path.parent), env=os.environ | session, stderr=subprocess.DEVNULL)
    except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
        raise NotebookError(str(error)) from None


def is_progress_line(output: Node) -> bool:
    return "progress" in output.get("metadata", {})


def tidy(notebook: Node) -> None:
    """Removes what would differ from one run or machine to the next."""
    notebook["metadata"] = METADATA
    for number, cell in enumerate(notebook["cells"], start=1):
        cell["metadata"].pop("execution", None)
        if cell["cell_type"] != "code":
            continue
        cell["outputs"] = [output for output in cell["outputs"] if not is_progress_line(output)]
        for output in cell["outputs"]:
            text = output.get("text") or output.get("data", {}).get("text/plain", "")
            if text.startswith("Not saved: "):
                print(f"cell {number}: {text.strip()}", flush=True)
            if LOCAL_PATH.search(text):
                raise NotebookError(f"cell {number} shows a path of this machine:\n{text}")


def check_size(notebook: Node) -> None:
    size = len(nbformat.writes(notebook).encode())  # type: ignore[no-untyped-call]
    if size > MOST_BYTES:
        raise NotebookError(
            f"with its outputs it takes {size / 1e6:.1f} MB, and the limit is {MOST_BYTES / 1e6:g} MB:"
            " give its sliders fewer values, or show fewer figures"
        )


def save(notebook: Node, path: Path) -> None:
    draft = path.with_name(f".{path.name}.draft")
    nbformat.write(notebook, draft)  # type: ignore[no-untyped-call]
    draft.replace(path)


def run(path: Path, write: bool) -> float:
    """Runs one notebook and returns the seconds it took."""
    start = time.monotonic()
    notebook = read(path)
    execute(notebook, path.resolve())
    check_size(notebook)
    if write:
        tidy(notebook)
        save(notebook, path)
    return time.monotonic() - start


def run_all(paths: list[Path], write: bool) -> int:
    """Runs the notebooks, reports on each, and returns how many failed."""
    failed = 0
    with ProcessPoolExecutor(min(AT_ONCE, len(paths))) as pool:
        runs = {pool.submit(run, path, write): path for path in paths}
        for done in as_completed(runs):
            try:
                print(f"ok  \t{runs[done]}\t{done.result():.1f}s", flush=True)
            except NotebookError as error:
                print(f"FAIL\t{runs[done]}\n{error}", flush=True)
                failed += 1
    print(f"notebooks: {len(paths) - failed} passed, {failed} failed")
    return failed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="save the outputs and the exports")
    parser.add_argument("paths", nargs="+", type=Path, help="notebooks, or folders of them")
    args = parser.parse_args()
    paths = [found for p in args.paths for found in (sorted(p.glob("*.ipynb")) if p.is_dir() else [p])]
    if not paths:
        parser.error("found no notebook")
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["AUGLAG_FIGURES"] = str((ROOT if args.write else Path(scratch)) / "figures")
        if not args.write:
            os.environ["AUGLAG_CACHE"] = str(Path(scratch) / "cache")
        sys.exit(1 if run_all(paths, args.write) else 0)


if __name__ == "__main__":
    main()
