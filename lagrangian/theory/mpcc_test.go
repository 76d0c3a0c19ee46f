package theory_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/theory"
)

func mpccPattern(r *theory.PointReport) string { return letters(r.MPCC.LICQ) + " " + r.MPCC.Class() }

func TestClassesOfStationarity(t *testing.T) {
	const pair = "s.t. pair: 0 <= x complements y >= 0;"
	for _, variables := range []string{"var x; var y; var z;", "var x >= 0; var y >= 0; var z;"} {
		for rest, want := range map[string]string{
			"minimize f: x + y;" + pair:                 "h S",
			"minimize f: x - y;" + pair:                 "h W",
			"minimize f: (x - 1)^2 + y^2;" + pair:       "h M",
			"minimize f: (x - 1)^2 + (y - 1)^2;" + pair: "h C",
			"maximize f: x + y;" + pair:                 "h C",
			"minimize f: x + y + z;" + pair:             "h none",
			// u + v = −2 for all multipliers, and one choice has u = 0.
			"minimize f: x + y - z; s.t. a: z <= 4*x; s.t. b: z <= 4*y;" + pair:     "f M",
			"minimize f: -x + y^2; s.t. pair: 0 <= x complements 1 + z >= 0;":       "h S",
			"minimize f: x; s.t. pair: 0 <= x + 1 complements y + 1 >= 0;":          "u none",
			"minimize f: -z; s.t. box: -1 <= z <= 0 complements x - y; fix y := 0;": "f S",
			"minimize f: -3*z; s.t. box: -1 <= y <= 1 complements z;":               "h S",
			"minimize f: x; s.t. pair: 0 <= x complements abs(z) >= 0;":             "u undetermined",
		} {
			if r := check(t, variables+rest, nil); mpccPattern(r) != want {
				t.Errorf("%s%s: %s, want %s\n%v", variables, rest, mpccPattern(r), want, r)
			}
		}
	}
	for objective, want := range map[string]string{"x + z": "h S", "x - z": "h W"} {
		if r := check(t, "var x; var z; s.t. box: 0 <= x <= 2 complements z; minimize f: "+objective+";", nil); mpccPattern(r) != want {
			t.Errorf("%s: want %s\n%v", objective, want, r)
		}
	}
	r := check(t, "var x; var y; minimize f: (x - 1)^2 + y^2;"+pair, nil)
	if !strings.Contains(r.MPCC.M.Witness, "(-2, 0) on pair") || !strings.Contains(r.Summary(), "M-stationary") || check(t, regular, nil).MPCC != nil {
		t.Error(r)
	}
}

// With f = Σ uᵢGᵢ + vᵢHᵢ and independent G and H, the multipliers are u and v, whose signs give the class.
func TestClassesOfRandomPairs(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	for range 200 {
		objective, rows, weakest := "0", "", 0
		for i := range 3 {
			u, v := random.IntN(4)-1, random.IntN(4)-1
			g := fmt.Sprintf("(x[%d] + 0.3*x[%d] + x[%d]^2)", 2*i, random.IntN(6), random.IntN(6))
			h := fmt.Sprintf("(sin(x[%d]) - 0.2*x[%d])", 2*i+1, random.IntN(6))
			objective += fmt.Sprintf(" + %d*%s + %d*%s", u, g, v, h)
			rows += fmt.Sprintf("s.t. p%d: 0 <= 1e%d*%s complements 1e%d*%s >= 0;", i, random.IntN(9)-4, g, random.IntN(9)-4, h)
			switch {
			case u*v < 0:
				weakest = 3
			case u < 0 && v < 0:
				weakest = max(weakest, 2)
			case u < 0 || v < 0:
				weakest = max(weakest, 1)
			}
		}
		text := "var x{0..5}; minimize f: " + objective + ";" + rows
		if r := check(t, text, nil); mpccPattern(r) != "h "+"SMCW"[weakest:weakest+1] || (r.KKT.Answer == theory.Holds) != (weakest == 0) {
			t.Fatalf("%s: want %c\n%v", text, "SMCW"[weakest], r)
		}
	}
}

func TestClassesAtTheLimitOfARun(t *testing.T) {
	const start = "var x := 1; var y := 1; var z; s.t. pair: 0 <= x complements y >= 0;"
	for rest, want := range map[string]string{
		"minimize f: x + y + z^2;":                                   "h S",
		"minimize f: (x - 1)^2 + (y + 1)^2 + z^2;":                   "h S",
		"minimize f: x + y - z; s.t. a: z <= 4*x; s.t. b: z <= 4*y;": "f M",
	} {
		for _, method := range []lagrangian.Method{lagrangian.Algencan{}, lagrangian.RAlgencan{}, lagrangian.Default{}} {
			if r := theory.CheckResult(solve(t, model(start+rest), method, nil), nil); mpccPattern(r) != want {
				t.Errorf("%v on %s: %s, want %s\n%v", method, rest, mpccPattern(r), want, r)
			}
		}
	}
}
