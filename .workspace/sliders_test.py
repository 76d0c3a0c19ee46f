"""Moves the figures of nb.Sliders and nb.Play in a fresh JupyterLab, in headless Chromium.

It tries them as a cell leaves them, reopened with no kernel, and in a notebook
that is not trusted. Screenshots go to .tools/screenshots.
"""

import json
import shutil

from playwright.sync_api import Locator, Page, expect

from browser_test import (
    FIRST,
    NOTEBOOK,
    ROOT,
    SCRATCH,
    find_chromium,
    lab_in_browser,
    passed,
    wait_for_kernel,
)

MARKUP = "<b id=markup>bold</b>"
CELL = f"""%%
p := nb.Model(`var x := -7; minimize f: x^3; subject to sign: x >= 0;`)
nb.Sliders(func(rho, gamma float64) *plots.Figure {{
    return plots.Landscape(p, plots.Window{{XMin: -9, XMax: 3}}, []float64{{rho}}, []float64{{gamma}})
}}, nb.Slider{{Label: `$\\rho$`, Values: []float64{{1, 10, 100}}, Start: 10}},
    nb.Slider{{Label: "{MARKUP}", Values: nb.Range(0, 100, 25)}})
nb.Play(nb.Solve(p, lagrangian.RAlgencan{{}}))"""


def lay_out_notebook() -> None:
    """Writes a notebook of CELL alone, where make lab will open it."""
    notebook = json.loads((ROOT / FIRST).read_text(encoding="utf-8"))
    cell = {"cell_type": "code", "id": "sliders", "metadata": {}, "source": CELL}
    notebook["cells"] = [cell | {"outputs": [], "execution_count": None}]
    shutil.rmtree(ROOT / SCRATCH, ignore_errors=True)
    (ROOT / SCRATCH / FIRST).parent.mkdir(parents=True)
    (ROOT / SCRATCH / FIRST).write_text(json.dumps(notebook), encoding="utf-8")


def command(page: Page, name: str, **arguments: object) -> None:
    script = "([name, args]) => window.jupyterapp.commands.execute(name, args).then(() => 0)"
    page.evaluate(script, [name, arguments])


def figures(page: Page) -> Locator:
    return page.locator(".jp-NotebookPanel:not(.lm-mod-hidden) .auglag-sliders")


def move_sliders(page: Page) -> None:
    figure = figures(page).first
    picture, rho, other = figure.get_by_role("img"), *(figure.get_by_role("slider").nth(i) for i in (0, 1))
    expect(figure.locator("output")).to_have_text(["10", "0"])
    at_start = picture.screenshot()

    rho.press("ArrowRight")
    expect(figure.locator("output")).to_have_text(["100", "0"])
    assert picture.screenshot() != at_start, "the arrow key did not change the picture"
    page.keyboard.press("ArrowDown")  # which JupyterLab would take for the next cell
    expect(figure.locator("output")).to_have_text(["10", "0"])
    assert picture.screenshot() == at_start, "the same values gave another picture"

    box = other.bounding_box()
    assert box
    middle = box["y"] + box["height"] / 2
    page.mouse.move(box["x"] + 5, middle)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"], middle, steps=5)
    page.mouse.up()
    expect(figure.locator("output")).to_have_text(["10", "100"])
    assert picture.screenshot() != at_start, "dragging did not change the picture"

    expect(figure).to_contain_text(MARKUP)
    expect(page.locator("#markup")).to_have_count(0)


def play_run(page: Page) -> None:
    player = figures(page).last
    player.get_by_role("slider").press("End")
    last = player.locator("output").inner_text()
    page.keyboard.press("Home")
    expect(player.locator("output")).to_contain_text("0: objective -343")
    player.get_by_role("button", name="Play").press("Enter")
    expect(player.locator("output")).to_have_text(last)
    expect(player.get_by_role("button")).to_have_text("Play")


def open_without_kernel(page: Page, name: str) -> None:
    no_kernel = {"shouldStart": False, "canStart": False}
    command(page, "docmanager:open", path=name, kernelPreference=no_kernel)
    page.wait_for_function(f"{NOTEBOOK}.context.path === '{name}' && {NOTEBOOK}.context.isReady")
    assert not page.evaluate(f"!!{NOTEBOOK}.sessionContext.session?.kernel"), "a kernel started"


def visit(page: Page, address: str) -> None:
    origin = address.split("/lab")[0]
    elsewhere: list[str] = []
    page.route(lambda url: not url.startswith(origin), lambda route: elsewhere.append(route.request.url))
    page.goto(address)
    wait_for_kernel(page)
    command(page, "notebook:run-all-cells")
    expect(figures(page)).to_have_count(2)
    move_sliders(page)
    play_run(page)
    passed(page, "sliders-1-move")

    command(page, "docmanager:save")
    saved = (ROOT / SCRATCH / FIRST).read_text(encoding="utf-8")
    (ROOT / SCRATCH / "trusted.ipynb").write_text(saved, encoding="utf-8")
    open_without_kernel(page, "trusted.ipynb")
    move_sliders(page)
    passed(page, "sliders-2-no-kernel")

    # Any change made outside Jupyter breaks a notebook's signature.
    (ROOT / SCRATCH / "untrusted.ipynb").write_text(saved.replace("sign:", "side:"), encoding="utf-8")
    open_without_kernel(page, "untrusted.ipynb")
    figure = figures(page).first
    expect(figure).to_contain_text(f"Shown at ρ = 10, {MARKUP} = 0.")
    expect(figure.get_by_role("slider")).to_have_count(0)
    expect(figure.locator("img")).to_be_visible()
    assert figure.locator("img").evaluate("img => img.decode().then(() => img.naturalWidth)") > 0
    passed(page, "sliders-3-still")
    assert not elsewhere, f"the figures would not work offline: the page asked for {elsewhere}"


def main() -> None:
    chromium = find_chromium()
    lay_out_notebook()
    with lab_in_browser(chromium, height=1500) as (page, address):
        visit(page, address)


if __name__ == "__main__":
    main()
