package ampl_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/auglag/auglag/lagrangian/ampl"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// FuzzParse checks that any text gives a well-formed problem or an Error.
func FuzzParse(f *testing.F) {
	for _, test := range starts {
		f.Add(test.text)
	}
	for _, test := range arithmetic {
		f.Add("var a := 2; var b; param c := -4; s.t. g: 0 <= " + test.text + ";")
	}
	for text := range setExpressions {
		f.Add(setDeclarations + "var x{" + text + "};")
	}
	for text, message := range faults {
		if !strings.Contains(message, "limit") && !strings.Contains(text, "repeat") {
			f.Add(strings.Replace(text, "§", "", 1))
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		p, err := ampl.Parse(text, nil)
		if err != nil {
			if e := (*ampl.Error)(nil); !errors.As(err, &e) || strings.Contains(e.Error(), "%!") && !strings.Contains(text, "%!") {
				t.Fatalf("malformed error: %v", err)
			}
			return
		}
		m := (*nlp.Handle)(p).Model()
		n, rows := m.Dims()
		if len(m.Variables) != n || len(m.Rows) != rows || !nlp.Finite(m.Start...) {
			t.Fatalf("malformed problem: %+v", m)
		}
		for j := range n {
			if !(m.Lower[j] <= m.Upper[j]) {
				t.Fatalf("%s has bounds %v and %v", m.Variables[j], m.Lower[j], m.Upper[j])
			}
		}
		m.Functions.NewEvaluator().Values(make([]float64, rows), m.Start)
	})
}
