"""Uses `make lab` as a newcomer would, in headless Chromium.

It works on a copy of the first notebook, and leaves screenshots in .tools/screenshots.
Set CHROMIUM to name a browser that is not on PATH.
"""

import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Locator, Page, expect, sync_playwright

ROOT = Path(__file__).resolve().parent.parent
FIRST = Path("notebooks/00-start-here.ipynb")
SCRATCH = Path(".tools/browser-test")
SCREENSHOTS = ROOT / ".tools/screenshots"
PATIENCE_SECONDS = 300

NOTEBOOK = "window.jupyterapp.shell.currentWidget"
LONG_SOLVE = """%%
p := nb.Model(`var x{1..20000}; minimize f: sum{i in 1..20000} (x[i] - sin(i))^2;
    subject to ball: sum{i in 1..20000} x[i]^2 = 1;`)
nb.Solve(p, lagrangian.Penalty{Factor: 1.0001}, lagrangian.Settings{MaxOuter: 1e6})"""
OWN_LOOP = """%%
nb.Solve(nb.Problem("greedy-3"), nil)
fmt.Println("looping")
for { time.Sleep(time.Second) }"""
UNSOLVED = """%%
p := nb.Model(`var x; minimize f: x^2; subject to a: x^2 >= 4; b: x^2 <= 1;`)
shown, used := nb.Solve(p.WithName("shown"), nil), nb.Solve(p.WithName("used"), nil)
nb.Show(shown, used.X)"""
EXPORT = '%%\nnb.Figure("{}", plots.New(plots.Axes{{}}, plots.Line{{Y: []float64{{0, 1}}}}))'
TYPO = "%%\nnb.Model(`var x; minimize f: (x - 1)^2 + z;`)"


def find_chromium() -> str:
    for name in (os.environ.get("CHROMIUM"), "chromium", "chromium-browser", "google-chrome"):
        if name and (path := shutil.which(name)):
            return path
    sys.exit("auglag: Chromium is missing: install it (Debian: sudo apt install chromium) or set CHROMIUM")


def copy_first_notebook() -> list[str]:
    """Lays the notebook out with no outputs, and returns the source of each cell."""
    notebook = json.loads((ROOT / FIRST).read_text(encoding="utf-8"))
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            cell.update(outputs=[], execution_count=None)
    for folder in (ROOT / SCRATCH, SCREENSHOTS):
        shutil.rmtree(folder, ignore_errors=True)
    (ROOT / SCRATCH / FIRST).parent.mkdir(parents=True)
    (ROOT / SCRATCH / FIRST).write_text(json.dumps(notebook), encoding="utf-8")
    return ["".join(cell["source"]) if cell["cell_type"] == "code" else "" for cell in notebook["cells"]]


@contextmanager
def make_lab() -> Iterator[str]:
    """Runs `make lab` on a free loopback port, and yields the address that it prints."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    flags = (
        f"--no-browser --expose-app-in-browser --ip=127.0.0.1 --port={port} --ServerApp.root_dir={SCRATCH}"
        f" --LabApp.workspaces_dir={SCRATCH}/.layout --LabApp.user_settings_dir={SCRATCH}/.settings"
    )
    log = ROOT / SCRATCH / ".log"
    with log.open("w") as output:
        server = subprocess.Popen(
            ["make", "lab", f"LABFLAGS={flags}"],
            cwd=ROOT,
            env=os.environ | {"AUGLAG_FIGURES": str(ROOT / SCRATCH / "figures"), "JUPYTER_TOKEN": ""},
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
    try:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (address := re.search(r"(http://127\.0\.0\.1:\S+\?token=\w+)\s", log.read_text())):
            if server.poll() is not None or time.monotonic() > deadline:
                sys.exit(f"make lab printed no address with a token:\n{log.read_text()}")
            time.sleep(0.2)
        yield address[1]
    finally:
        if server.poll() is None:
            os.killpg(server.pid, signal.SIGTERM)
            server.wait()


def passed(page: Page, step: str) -> None:
    page.screenshot(path=SCREENSHOTS / f"{step}.png")
    print(f"ok  \t{step}", flush=True)


def wait_for_kernel(page: Page) -> None:
    kernel = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
    page.wait_for_function(f"{kernel}?.connectionStatus === 'connected'")


def select_cell(page: Page, index: int) -> Locator:
    page.evaluate(f"{NOTEBOOK}.content.activeCellIndex = {index}")
    page.evaluate(f"{NOTEBOOK}.content.scrollToItem({index}, 'start')")
    return page.locator(".jp-NotebookPanel:not(.lm-mod-hidden) .jp-Cell.jp-mod-active")


def run_all(page: Page) -> None:
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
    cells = f"{NOTEBOOK}.model.toJSON().cells.filter(c => c.cell_type === 'code' && c.source.length)"
    errors = f"{cells}.filter(c => c.outputs.some(o => o.output_type === 'error'))"
    page.wait_for_function(f"{cells}.every(c => c.execution_count) || {errors}.length", polling=250)
    failed = page.evaluate(errors)
    assert not failed, failed
    assert any((ROOT / SCRATCH / "figures").glob("*.pdf")), "the notebook exported no figure"


def edit_model(page: Page, sources: list[str]) -> None:
    """Types another start value into the model, reruns its cell alone, and sees another plot."""
    index = next(i for i, source in enumerate(sources) if "nb.Model(" in source)
    cell = select_cell(page, index)
    plot = cell.locator(".jp-OutputArea img").first
    before = plot.get_attribute("src")
    start = re.search(r"var \w+ := (-?[\d.]+)", sources[index])
    assert before and start, "the model's cell must set a start value and show a plot"

    cell.locator(".cm-content").click()
    page.evaluate(
        f"""([from, to]) => {{
            const editor = {NOTEBOOK}.content.activeCell.editor;
            editor.setSelection({{start: editor.getPositionAt(from), end: editor.getPositionAt(to)}});
        }}""",
        list(start.span(1)),
    )
    page.keyboard.type(f"{float(start[1]) + 1.5:g}")
    page.keyboard.press("Control+Enter")
    shown = f"{NOTEBOOK}.content.activeCell.node.querySelector('.jp-OutputArea img')?.src"
    page.wait_for_function(f"old => ({shown} ?? old) !== old", arg=before)


def run_new_cell(page: Page, source: str) -> Locator:
    """Fills the empty last cell and runs it, which opens another below."""
    index = page.evaluate(f"{NOTEBOOK}.content.widgets.length") - 1
    select_cell(page, index).locator(".cm-content").click()
    page.keyboard.insert_text(source)
    page.keyboard.press("Shift+Enter")
    return page.locator(".jp-NotebookPanel:not(.lm-mod-hidden) .jp-Cell").nth(index).locator(".jp-OutputArea")


def open_blank_notebook(page: Page) -> None:
    page.evaluate(
        "window.jupyterapp.commands.execute('notebook:create-new', {kernelName: 'gonb'}).then(() => 0)"
    )
    page.wait_for_function(f"{NOTEBOOK}.title.label.startsWith('Untitled')")
    wait_for_kernel(page)


def complete_a_name(page: Page) -> None:
    """Presses Tab in the first cell of a new notebook, and leaves the cell empty."""
    editor = select_cell(page, 0).locator(".cm-content")
    editor.click()
    page.keyboard.insert_text("%%\nnb.Show(plots.Con")
    page.keyboard.press("Tab")
    expect(page.locator(".jp-Completer:not(.lm-mod-hidden)")).to_contain_text("Convergence")
    passed(page, "4-completion")
    page.keyboard.press("Escape")
    editor.fill("")


def press_stop(page: Page) -> None:
    page.locator(".jp-NotebookPanel:not(.lm-mod-hidden) [data-command='notebook:interrupt-kernel']").click()


def interrupt_own_loop(page: Page) -> None:
    output = run_new_cell(page, OWN_LOOP)
    expect(output).to_contain_text("looping")
    press_stop(page)
    expect(output).to_contain_text("The cell was stopped")
    expect(output).to_contain_text("interrupt")  # and not killed, five seconds later


def see_notices(page: Page) -> None:
    output = run_new_cell(page, UNSOLVED)
    expect(output).to_contain_text("Not solved: default method on used: infeasible.")
    taken = next((ROOT / SCRATCH / "figures").glob("*.pdf"))
    before = taken.read_bytes()
    output = run_new_cell(page, EXPORT.format(taken.stem))
    expect(output).to_contain_text(f"was exported by {FIRST.name}")
    assert taken.read_bytes() == before, "the first notebook's figure was overwritten"


def interrupt_long_solve(page: Page) -> None:
    output = run_new_cell(page, LONG_SOLVE)
    expect(output).to_contain_text(re.compile(r"Solving model: .* iteration [1-9]"))
    passed(page, "5-progress")
    press_stop(page)
    expect(output).to_contain_text("the point is the best so far")
    expect(output).to_contain_text("the rest of the cell was not run")
    expect(output).not_to_contain_text("Solving model")
    expect(output.locator("img")).to_be_visible()


def visit(page: Page, address: str, sources: list[str]) -> None:
    origin = address.split("/lab")[0]
    elsewhere: list[str] = []
    page.route(lambda url: not url.startswith(origin), lambda route: elsewhere.append(route.request.url))
    assert page.request.get(f"{origin}/api/contents").status == 403, "the server answers without its token"

    page.goto(address)
    wait_for_kernel(page)
    passed(page, "1-open")
    run_all(page)
    passed(page, "2-run-all")
    edit_model(page, sources)
    passed(page, "3-edit-the-model")
    open_blank_notebook(page)
    complete_a_name(page)
    interrupt_long_solve(page)
    passed(page, "6-interrupt")
    interrupt_own_loop(page)
    passed(page, "7-interrupt-a-loop")
    see_notices(page)
    passed(page, "8-notices")
    output = run_new_cell(page, TYPO)
    expect(output).to_contain_text("model:1:")
    expect(output).not_to_contain_text("goroutine")
    passed(page, "9-typo")
    assert not elsewhere, f"the page would not work offline: it asked for {elsewhere}"


@contextmanager
def lab_in_browser(chromium: str, height: int = 1100) -> Iterator[tuple[Page, str]]:
    """Yields a blank page and the address of `make lab`. A failure leaves a screenshot."""
    expect.set_options(timeout=PATIENCE_SECONDS * 1000)
    with make_lab() as address, sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=chromium, args=["--disable-gpu", "--disable-quic"]
        )
        page = browser.new_page(viewport={"width": 1400, "height": height})
        page.set_default_timeout(PATIENCE_SECONDS * 1000)
        try:
            yield page, address
        except Exception:
            page.screenshot(path=SCREENSHOTS / "failure.png")
            raise
        finally:
            browser.close()


def main() -> None:
    chromium, sources = find_chromium(), copy_first_notebook()
    with lab_in_browser(chromium) as (page, address):
        visit(page, address, sources)


if __name__ == "__main__":
    main()
