package nlfile_test

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/auglag/auglag/lagrangian/ampl"
	"github.com/auglag/auglag/lagrangian/internal/corpus"
	"github.com/auglag/auglag/lagrangian/internal/nlfile"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// library is the path of testdata/asl.c, compiled with the AMPL solver library.
type library string

func buildLibrary(t *testing.T) library {
	t.Helper()
	const headers = "/usr/include/ampl-netlib-solvers"
	_, missing := exec.LookPath("gcc")
	if _, err := os.Stat(headers); err != nil || missing != nil {
		t.Skip("skipped: it needs gcc and Debian's libamplsolver-dev")
	}
	program := filepath.Join(t.TempDir(), "asl")
	if out, err := exec.CommandContext(t.Context(), "gcc", "-o", program, "testdata/asl.c", "-I"+headers, "-lamplsolver", "-lm", "-ldl").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return library(program)
}

func (l library) run(t *testing.T, arguments ...string) string {
	t.Helper()
	out, err := exec.CommandContext(t.Context(), string(l), arguments...).CombinedOutput()
	if err != nil && strings.Contains(t.Name(), "/corpus/") && strings.Contains(string(out), "can't evaluate") {
		t.Skipf("the library stops where a slope is infinite: %s", out)
	} else if err != nil {
		t.Fatalf("asl %v: %v\n%.500s", arguments, err, out)
	}
	return string(out)
}

// agrees checks what the library makes of a written model, and what we make of its binary copy.
func (l library) agrees(t *testing.T, m *nlp.Model) {
	stub := save(t, m)
	columns, rows := strings.Split(contents(t, stub+".col"), "\n"), strings.Split(contents(t, stub+".row"), "\n")
	rows[len(m.Rows)] = "" // the objective
	got := snapshot{}
	for line := range strings.Lines(l.run(t, "evaluate", stub)) {
		fields := strings.Fields(line)
		i, j := must(strconv.Atoi(fields[1]))(t), must(strconv.Atoi(fields[2]))(t)
		var k key
		switch fields[0] {
		case "curve":
			k = curve(columns[i], columns[j])
		case "slope":
			k = key{"slope", rows[i], columns[j]}
		default:
			k = key{fields[0], rows[i], ""}
		}
		got[k] = must(strconv.ParseFloat(fields[3], 64))(t)
	}
	inFile := positions(rows)
	if err := differ(got, takeSnapshot(m, m.Start, func(row string) float64 { return 1 / float64(inFile[row]+2) })); err != nil {
		t.Errorf("in the library, %v", err)
	}

	l.run(t, "binary", stub, stub)
	if data := contents(t, stub+".nl"); data[0] != 'b' {
		t.Fatalf("the copy begins %.20q", data)
	}
	if err := sameModel(load(t, stub), m); err != nil {
		t.Errorf("in the binary copy, %v", err)
	}
}

func TestTheAMPLSolverLibraryAgrees(t *testing.T) {
	l := buildLibrary(t)
	for name, text := range samples {
		if name != "rounding" {
			t.Run(name, func(t *testing.T) { l.agrees(t, parse(t, text)) })
		}
	}
	t.Run("rounding", func(t *testing.T) {
		m := parse(t, samples["rounding"])
		got := must(strconv.ParseFloat(l.run(t, "values", save(t, m)), 64))(t)
		if want := m.Functions.NewEvaluator().Values(nil, m.Start); math.Abs(got-want) > 1e-12 {
			t.Errorf("the library finds %g, want %g", got, want)
		}
	})
	t.Run("corpus", func(t *testing.T) {
		for _, row := range corpus.Table(t, "small.tsv") {
			t.Run(row["name"], func(t *testing.T) {
				// Start points often lie at the edge of a domain, where the library gives up.
				m := modelOf(must(ampl.Load(corpus.Path(t, "cute", row["name"]+".mod"), nil))(t))
				nlp.Clip(m.Start, m.Lower, m.Upper)
				for j := range m.Start {
					m.Start[j] += 1e-3 * (1 + 1/float64(j+2))
				}
				l.agrees(t, m)
			})
		}
	})
}

func TestSolutionsPassToAndFromTheLibrary(t *testing.T) {
	l := buildLibrary(t)
	stub := save(t, parse(t, "var x{1..3}; minimize f: x[1]; s.t. c{i in 1..2}: x[i]^2 = 1;"))
	l.run(t, "answer", stub)
	s := must(nlfile.ReadSolution(contents(t, stub+".sol"), 3, 2))(t)
	if s.Code != 403 || s.Message != "first line\nsecond line" || !slices.Equal(s.X, []float64{0.5, 1.5, 2.5}) || !slices.Equal(s.Duals, []float64{-0.25, -1.25}) {
		t.Errorf("read %+v", s)
	}

	_, rest, _ := strings.Cut(contents(t, stub+".nl"), "\n")
	for _, first := range []string{"g3 1 1 0", "g3 1 3 0 1e-7", "g9 2 1 0 0 5 20190702 0 4 0", "g"} {
		data := first + "\n" + rest
		answer := read(t, data).Answer("one\n\nOptions\ntwo", 200, []float64{1, 1e-30, -3}, []float64{4, -5})
		for extension, text := range map[string][]byte{".nl": []byte(data), ".sol": answer.Text()} {
			if err := os.WriteFile(stub+extension, text, 0o600); err != nil {
				t.Fatal(err)
			}
		}
		if got, want := l.run(t, "solution", stub), fmt.Sprintf("200 1 %.17g -3 -4 5", 1e-30); got != want {
			t.Errorf("after %q the library read %q, want %q", first, got, want)
		}
	}
}
