package ampl_test

import (
	"slices"
	"testing"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// TestComplements compares each form's feasible points on a grid with its definition.
func TestComplements(t *testing.T) {
	both := func(g, h float64) bool { return min(g, h) == 0 }
	mixed := func(l, e, u, f float64) bool { return e == min(max(e-f, l), u) }
	for text, want := range map[string]func(x, y float64) bool{
		"0 <= x complements y >= 0":                  both,
		"x >= 1 complements y <= 2":                  func(x, y float64) bool { return both(x-1, 2-y) },
		"1 >= x complements x + y >= x^2":            func(x, y float64) bool { return both(1-x, x+y-x*x) },
		"x >= -3 complements -y >= -3":               func(x, y float64) bool { return both(x+3, 3-y) },
		"x >= -4 complements y >= 0":                 func(_, y float64) bool { return y == 0 },
		"x <= Infinity complements y >= 1":           func(_, y float64) bool { return y == 1 },
		"x <= 1 complements y >= -Infinity":          func(x, _ float64) bool { return x == 1 },
		"-1 <= x <= 2 complements y":                 func(x, y float64) bool { return mixed(-1, x, 2, y) },
		"y - x complements 2 >= x + y >= -1":         func(x, y float64) bool { return mixed(-1, x+y, 2, y-x) },
		"-2 <= 1 - x <= 4 complements 1 - y":         func(x, y float64) bool { return mixed(-2, 1-x, 4, 1-y) },
		"1 <= x <= Infinity complements y":           func(x, y float64) bool { return both(x-1, y) },
		"-Infinity <= x <= 1 complements y":          func(x, y float64) bool { return both(1-x, -y) },
		"-Infinity <= x <= Infinity complements y-1": func(_, y float64) bool { return y == 1 },
		"1 <= x <= 1 complements y":                  func(x, _ float64) bool { return x == 1 },
		"y complements x = 2*y":                      func(x, y float64) bool { return x == 2*y },
	} {
		p := parse(t, "var x in [-3, 3]; var y in [-3, 3]; s.t. c: "+text+";", nil)
		m := (*nlp.Handle)(p).Model()
		for k := range 49 {
			x, c := []float64{float64(k/7 - 3), float64(k%7 - 3)}, make([]float64, len(m.Rows))
			m.Functions.NewEvaluator().Values(c, x)
			feasible := m.Violation(x, c) == 0
			if feasible != want(x[0], x[1]) {
				t.Errorf("%s: at %v, feasible is %v", text, x, feasible)
			}
			for _, pair := range m.Pairs {
				g, h := pair.G.At(x, c), pair.H.At(x, c)
				if c[pair.Product] != g*h || feasible && (g < 0 || h < 0 && !pair.Mixed) {
					t.Errorf("%s: at %v, %+v has G = %g, H = %g and the product %g", text, x, pair, g, h, c[pair.Product])
				}
			}
		}
	}
}

func TestComplementsAddOnlyNeededRows(t *testing.T) {
	p := parse(t, `var x{1..3} >= 0; var y; var z in [0, 1];
		s.t. c{i in 1..3}: 0 <= x[i] complements y + x[i] >= i;
		s.t. box: 0 <= z <= 1 complements y^2 - 1;
		s.t. plain := -2: y <= 5;
		drop c[2];`, nil)
	want := []string{"plain", "c[1].H", "c[3].H", "box.H", "c[1]", "c[3]", "box.lower", "box.upper"}
	if got := p.Constraints(); !slices.Equal(got, want) {
		t.Errorf("constraints %v, want %v", got, want)
	}
	if m := (*nlp.Handle)(p).Model(); len(m.Pairs) != 4 || len(m.StartMultipliers) != len(want) {
		t.Errorf("pairs %v, start multipliers %v", m.Pairs, m.StartMultipliers)
	}
}

func TestNewBoundsKeepThePairsSigns(t *testing.T) {
	p := parse(t, "var x >= 0; var y <= 1; s.t. c: 0 <= x complements y <= 1;", nil)
	wider, err := p.WithBounds([]float64{-5}, []float64{5})
	if lower, upper := wider.Bounds(); err != nil || !slices.Equal(lower, []float64{0, -5}) || !slices.Equal(upper, []float64{5, 1}) {
		t.Errorf("bounds %v and %v: %v", lower, upper, err)
	}
	if _, err := p.WithBounds(nil, []float64{-1}); err == nil {
		t.Error("x <= -1 is accepted beside x >= 0")
	}
}
