package ampl_test

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/auglag/auglag/lagrangian/ampl"
)

// twoObjectives minimizes x, or else maximizes it, from x = 2.5.
const twoObjectives = "g3 1 1 0\n 1 0 2 0 0\n 0 0\n 0 0\n 0 0 0\n 0 0 0 1\n 0 0 0 0 0\n 0 2\n 0 0\n 0 0 0 0 0\n" +
	"O0 0\nn0\nO1 1\nn0\nx1\n0 2.5\nb\n3\nG0 1\n0 1\nG1 1\n0 1\n"

func saveStub(t *testing.T, nl, col string) (stub string) {
	t.Helper()
	stub = filepath.Join(t.TempDir(), "stub")
	if err := errors.Join(os.WriteFile(stub+".NL", []byte(nl), 0o600), os.WriteFile(stub+".col", []byte(col), 0o600)); err != nil {
		t.Fatal(err)
	}
	return stub
}

func TestNLFilesAsEditorsSaveThem(t *testing.T) {
	for name, resave := range map[string]func(string) string{
		"plain": func(s string) string { return s },
		"CRLF":  func(s string) string { return strings.ReplaceAll(s, "\n", "\r\n") },
		"CR":    func(s string) string { return strings.ReplaceAll(s, "\n", "\r") },
		"BOM":   func(s string) string { return "\ufeff" + s },
		"UTF-16": func(s string) string {
			wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(s)
			return wide
		},
	} {
		p, err := ampl.Load(saveStub(t, resave(twoObjectives), resave("x['São Paulo']\n"))+".NL", nil)
		if err != nil || p.Name() != "stub" || p.Start()[0] != 2.5 || !slices.Equal(p.Variables(), []string{"x['São Paulo']"}) {
			t.Fatalf("%s: %v %q, %v", name, p, p.Variables(), err)
		}
		if notes := p.Notes(); p.Maximizes() || len(notes) != 1 || !strings.Contains(notes[0], "of 2 objectives the first") {
			t.Errorf("%s: the notes are %q", name, notes)
		}
	}
}

func TestAFaultInANLFileNamesItsFile(t *testing.T) {
	for _, test := range []struct {
		nl, col, extension string
		line, column       int
	}{
		{strings.Replace(twoObjectives, "2.5", "2,5", 1), "x\n", ".NL", 16, 3},
		{twoObjectives, "x\ny\n", ".col", 0, 0},
	} {
		stub := saveStub(t, test.nl, test.col)
		_, err := ampl.Load(stub+".NL", nil)
		if e, ok := errors.AsType[*ampl.Error](err); !ok || e.File != stub+test.extension || e.Line != test.line || e.Column != test.column {
			t.Errorf("got %v", err)
		}
	}
}
