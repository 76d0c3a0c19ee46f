package nb

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/auglag/auglag/lagrangian/table"
)

func TestANameChoosesItsSubfolderAndFormat(t *testing.T) {
	r := script(t, func() {
		Figure("paper/fig1.pdf", diagonal())
		Figure("paper/fig1.csv", diagonal())
		Figure("rho-0.5", diagonal())
	})
	files, _ := filepath.Glob(filepath.Join(r.folder, "figures", "paper", "*"))
	if len(files) != 2 || !strings.HasSuffix(files[0], "fig1.csv") || !strings.HasSuffix(files[1], "fig1.pdf") {
		t.Errorf("%v; %s", files, r.stderr)
	}
	wantAll(t, r.stdout, "figures/rho-0.5.pdf and .svg")
}

func TestAnotherNotebooksExportIsKept(t *testing.T) {
	r := script(t, func() {
		Check(errors.Join(os.WriteFile("a b.ipynb", nil, 0o600), os.WriteFile("mine.ipynb", nil, 0o600)))
		export := func(notebook, content string) {
			t.Setenv("JPY_SESSION_NAME", Must(filepath.Abs(notebook)))
			Table("t.csv", table.New(content))
			Show("holds " + string(Must(os.ReadFile("figures/t.csv"))))
		}
		export("a b.ipynb", "first")
		export("a b.ipynb", "rerun")
		export("mine.ipynb", "refused")
		Check(os.Remove("figures/t.csv"))
		export("mine.ipynb", "replaced")
		export("a b.ipynb", "refused")
		Check(os.Rename("mine.ipynb", "renamed.ipynb"))
		export("renamed.ipynb", "renamed")
	})
	wantAll(t, r.stdout, "holds first", "holds rerun", "holds replaced", "holds renamed",
		"Not saved: figures/t.csv was exported by a b.ipynb", "exported by mine.ipynb")
	if r.failed || strings.Contains(r.stdout, "holds refused") {
		t.Errorf("%+v", r)
	}
}

func TestAnExportKeepsTheDataOfItsModel(t *testing.T) {
	const data = "y\n1\n3\n"
	r := script(t, func() {
		Check(os.WriteFile("decay.csv", []byte(data), 0o600))
		p := ModelWith("set OBS; param y{OBS}; var a; minimize f: sum{i in OBS} (a - y[i])^2;", "decay.csv")
		Table("decay", table.Problems(p))
		Table("sizes", table.Problems(p))
	}, "AUGLAG_FIGURES=.")
	wantAll(t, r.stdout, "Not saved: decay.csv holds the data", "Saved as sizes.tex and .csv")
	if got, err := os.ReadFile(filepath.Join(r.folder, "decay.csv")); string(got) != data {
		t.Errorf("the data became %q (%v)", got, err)
	}
}
