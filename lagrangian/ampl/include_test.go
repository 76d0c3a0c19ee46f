package ampl_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/auglag/auglag/lagrangian/ampl"
)

// folder writes files into a new folder. A text "-> target" makes a link.
func folder(t *testing.T, files map[string]string) string {
	t.Helper()
	root := t.TempDir()
	for name, text := range files {
		path := filepath.Join(root, name)
		err := os.MkdirAll(filepath.Dir(path), 0o700)
		if target, isLink := strings.CutPrefix(text, "-> "); err == nil && isLink {
			err = os.Symlink(strings.ReplaceAll(target, "$ROOT", root), path)
		} else if err == nil {
			err = os.WriteFile(path, []byte(strings.ReplaceAll(text, "$ROOT", root)), 0o600)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	return root
}

func TestFilesAreReadInPlaceAndInOrder(t *testing.T) {
	root := folder(t, map[string]string{
		"a.run": `reset; model parts\m.mod;   # the model
			let x := 1; data "my data.dat"; let x := 10*x + fee;
			include parts/step.run
			commands linked.run; data w.csv; include $ROOT/parts/step.run;
			let x := 10*x + card(S) + w[2]; option solver ipopt; solve; display x; include report.run; quit; nonsense`,
		"parts/m.mod":     "include names.mod; var x; end; nonsense",
		"parts/names.mod": "set S; param fee; param w{1..2};",
		"parts/step.run":  "let x := 10*x + 3;",
		"linked.run":      "-> $ROOT/parts/step.run",
		"my data.dat":     "param fee := include parts/two.txt;\nset S := a include 'parts/more.txt' d;",
		"parts/two.txt":   "2",
		"parts/more.txt":  "b\nc\n",
		"w.csv":           "w\n1\n2\n",
		"report.run":      "param twice := 2*x; for {s in S} { printf '%s', s; }",
	})
	p, err := ampl.Load(filepath.Join(root, "a.run"), nil)
	if err != nil {
		t.Fatal(err)
	}
	if got := p.Start(); !slices.Equal(got, []float64{123336}) {
		t.Errorf("start %v, want 123336", got)
	}
	if notes := p.Notes(); len(notes) != 1 || !strings.HasSuffix(notes[0], "a.run:5: the reports after solve are skipped") {
		t.Errorf("notes %q", notes)
	}
}

func TestFilesThatAreRefused(t *testing.T) {
	const outside = "in or under its own folder"
	for statement, want := range map[string]string{
		"data ../private.dat;":                     outside,
		"data ../absent.dat;":                      outside,
		"data $ROOT/private.dat;":                  outside,
		"include link.dat":                         outside,
		"include up/private.dat":                   outside,
		"include up/absent.dat":                    outside,
		"data; set S := include ../private.dat;":   outside,
		"model a.run;":                             "cycle",
		"include sub/back.run":                     "cycle",
		"data; set S := include sub/self.txt;":     "cycle",
		"model Sub;":                               "no such file; did you mean sub?",
		"model sub;":                               "not a regular file",
		"data sub/open.dat; 3;":                    "open.dat:1:",
		"include sub/shell.run":                    "runs no programs",
		"model (name & '.mod');":                   "computed file names",
		strings.Repeat("include sub/empty;", 1000): "1000 files, which is the limit",
	} {
		root := folder(t, map[string]string{
			"private.dat": "set S := secret;", "own/a.run": "set S; var x; " + statement, "own/link.dat": "-> ../private.dat", "own/up": "-> ..",
			"own/sub/back.run": "include ../a.run", "own/sub/self.txt": "include self.txt", "own/sub/open.dat": "set S := 1 2",
			"own/sub/shell.run": "shell 'date';", "own/sub/empty": "",
		})
		_, err := ampl.Load(filepath.Join(root, "own", "a.run"), nil)
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "secret") {
			t.Errorf("%.50s: got %.300v, want …%s…", statement, err, want)
		}
	}
}

func TestDataDoNotOvertakeALet(t *testing.T) {
	p := parse(t, "param a; var x := a;", &ampl.Options{DataFiles: []string{write(t, "a.dat", "let a := 1;")}, Data: "param a := 2;"})
	if got := p.Start()[0]; got != 2 {
		t.Errorf("a is %v, want 2", got)
	}
}
