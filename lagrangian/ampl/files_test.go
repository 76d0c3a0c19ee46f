package ampl_test

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/auglag/auglag/lagrangian/ampl"
)

func write(t testing.TB, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestEncodingsAndLineEndings(t *testing.T) {
	const model = "# função\nvar ação := 2;\nminimize f: 3 × ação – 1;\n"
	for name, enc := range map[string]encoding.Encoding{
		"UTF-8": unicode.UTF8, "UTF-8 with a mark": unicode.UTF8BOM, "Windows-1252": charmap.Windows1252,
		"UTF-16LE": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "bare UTF-16LE": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE": unicode.UTF16(unicode.BigEndian, unicode.UseBOM), "bare UTF-16BE": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-32LE": utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), "UTF-32BE": utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	} {
		for _, ending := range []string{"\n", "\r\n", "\r"} {
			load := func(text string) string {
				raw, err := enc.NewEncoder().String(strings.ReplaceAll(text, "\n", ending))
				if err != nil {
					t.Fatal(err)
				}
				return write(t, "small model.mod", raw)
			}
			p, err := ampl.Load(load(model), nil)
			if err != nil {
				t.Fatalf("%s, %q: %v", name, ending, err)
			}
			if p.Name() != "small model" || p.Source() != model || p.Variables()[0] != "ação" || atStart(t, p).Objective != 5 {
				t.Errorf("%s, %q: misread as %v: %q", name, ending, p, p.Source())
			}
			var e *ampl.Error
			if _, err = ampl.Load(load(model+"let ação := ?"), nil); !errors.As(err, &e) || e.Line != 4 || e.Column != 13 {
				t.Errorf("%s, %q: got %v, want a fault at 4:13", name, ending, err)
			}
		}
	}
}

func TestTypesetText(t *testing.T) {
	p := parse(t, "set S ≔ {‘a’, “b”}; param c; var\u00a0x{i ∈ S} ≥ −100e−1, ≤ ∞;\u200b"+
		"s.t. d{i in S: i ≠ 'a'}: x[i] ⩽ 1; data; param c := −0.5; ﬁx x[’a’] := 2 · 3ˆ2 × c;", nil)
	if lower, upper := p.Bounds(); !slices.Equal(lower, []float64{-9, -10}) || !slices.Equal(upper, []float64{-9, inf}) {
		t.Errorf("bounds %v and %v", lower, upper)
	}
	if !slices.Equal(p.Constraints(), []string{"d['b']"}) {
		t.Errorf("constraints %v", p.Constraints())
	}
}

func TestDataFiles(t *testing.T) {
	model := write(t, "m.mod", "set I; param a{I}; var x{I}; data one.dat; let {i in I} x[i] := a[i]; solve; display x;")
	opts := &ampl.Options{
		DataFiles: []string{write(t, "one.dat", "set I := p q;"), write(t, "two.dat", "data; let x['q'] := x['q'] + 1; end;")},
		Data:      "param a := p 1 q 2;",
	}
	p, err := ampl.Load(model, opts)
	if err != nil {
		t.Fatal(err)
	}
	if got := p.Start(); !slices.Equal(got, []float64{1, 3}) {
		t.Errorf("start %v, want [1 3]", got)
	}

	opts.DataFiles[1] = write(t, "bad.dat", "\nset J := 1;")
	var e *ampl.Error
	if _, err = ampl.Load(model, opts); !errors.As(err, &e) || e.File != opts.DataFiles[1] || e.Line != 2 || e.Column != 5 {
		t.Errorf("got %v, want a fault at bad.dat:2:5", err)
	}
}

func TestUnreadableFiles(t *testing.T) {
	if _, err := ampl.Load(filepath.Join(t.TempDir(), "none.mod"), nil); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("a missing file gives %v", err)
	}
	if _, err := ampl.Load(t.TempDir(), nil); err == nil {
		t.Error("a folder loads")
	}
	if _, err := ampl.Parse(strings.Repeat(" ", 65<<20), nil); err == nil || !strings.Contains(err.Error(), "64 MiB") {
		t.Errorf("a huge text gives %v", err)
	}
}
