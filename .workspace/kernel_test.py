"""Tries the kernel as a new notebook would, from a folder outside the checkout."""

import subprocess
import tempfile
import unittest
from typing import Any, ClassVar

from jupyter_client.blocking.client import BlockingKernelClient
from jupyter_client.manager import start_new_kernel

PATIENCE_SECONDS = 300
SOLVE = '%%\nnb.Show(nb.Solve(nb.Problem("greedy-3"), nil).Status)'
RELEASED_SET_UP = """!*rm -f go.work && go work init . "$(cd "$GONB_DIR" && dirname "$(go env GOMOD)")"
%noautoget
import "github.com/auglag/auglag/lagrangian/nb"
"""


class NewNotebook(unittest.TestCase):
    client: ClassVar[BlockingKernelClient]

    @classmethod
    def setUpClass(cls) -> None:
        folder = tempfile.TemporaryDirectory(prefix="my paper ")
        cls.addClassCleanup(folder.cleanup)
        manager, cls.client = start_new_kernel(
            PATIENCE_SECONDS, kernel_name="gonb", cwd=folder.name, stderr=subprocess.DEVNULL
        )
        cls.addClassCleanup(manager.shutdown_kernel)
        cls.addClassCleanup(cls.client.stop_channels)

    def output(self, code: str) -> str:
        """Runs a cell, and returns the text of its outputs."""
        parts: list[str] = []

        def keep(message: dict[str, Any]) -> None:
            content = message["content"]
            parts.extend([content.get("text", ""), content.get("data", {}).get("text/plain", "")])
            parts.extend(content.get("traceback", []))

        self.client.execute_interactive(code, output_hook=keep, timeout=PATIENCE_SECONDS)
        return "".join(parts).strip()

    def test_needs_no_set_up_even_after_a_reset(self) -> None:
        self.assertEqual(self.output(SOLVE), "solved")
        self.output("%reset")
        self.assertEqual(self.output(SOLVE), "solved")

    def test_the_released_set_up_cell_still_works(self) -> None:
        self.assertEqual(self.output(RELEASED_SET_UP), "")
        self.assertEqual(self.output(SOLVE), "solved")
        self.output("!*rm -f go.work")

    def test_mistakes_get_their_remedy(self) -> None:
        for code, remedy in {
            'r := nb.Problem("greedy-3")': "below a line that holds only %%",
            'import "example.org/absent"\n%%\nabsent.F()': "`go get example.org/absent` in the checkout",
            '%%\nnb.Solve(nb.Problem("greedy-3"), nil)': "write nb.Show(",
            "%%\nr := 1": "does not compile",
            '%%\nnb.Model("var x; minimize f: y;")': "y is not declared",
            '%%\n_ = 0\nnb.Problem("absent")': "at line 3 of cell [",
            'var r = nb.Solve(nb.Problem("greedy-3"), nil)': "runs again in every cell",
        }.items():
            with self.subTest(code):
                output = self.output(code)
                self.assertIn(remedy, output)
                self.assertNotIn("exit status", output)
        self.output("%rm r")

    def test_a_string_keeps_lines_that_look_like_commands(self) -> None:
        model = "var x := if\n!(1 > 2)\nthen 3;\npackages: x >= 0;\n/*\n%% and\n%env */"
        cell = f"!true # `\n%%\n// `\np := nb.Model(`{model}`)\nfmt.Print(p.Start(), p.Source())"
        self.assertEqual(self.output(cell), "[3]" + model)

    def test_completes_a_half_typed_cell(self) -> None:
        for code, name in {
            "%%\nnb.": "Solve",
            "%%\nnb.Show(plots.Co": "Convergence",
            "%%\nr := nb.Solve(nil, nil)\nr.": "Objective",
            "%%\nnb.Solve(nil, lagrangian.Algencan{R": "Rho",
        }.items():
            with self.subTest(code):
                reply = self.client.complete(code, reply=True, timeout=PATIENCE_SECONDS)
                self.assertIn(name, reply["content"]["matches"])


if __name__ == "__main__":
    unittest.main()
