package lagrangian_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/optimize"

	"github.com/auglag/auglag/lagrangian"
)

const (
	solved, infeasible, unbounded = lagrangian.Solved, lagrangian.Infeasible, lagrangian.Unbounded
)

func TestStatusesThatWereFalse(t *testing.T) {
	const (
		steepBox      = `var x >= 0, <= 120 := 1; maximize f: exp(x);`
		feasibleStart = `var x := 2, >= 0; var y := 2, >= 0; minimize f: 100*(x + y); s.t. c: x^3*y^3 >= 1;`
	)
	slowFall := model(`var x := 2; minimize f: -log(x); s.t. c: x >= 1;`)
	inSet := must(model(`var x := 2; minimize f: -log(x);`).WithSet(func(x []float64) { x[0] = max(x[0], 1) }))
	for name, c := range map[string]struct {
		problem     *lagrangian.Problem
		methods     []lagrangian.Method
		must, never lagrangian.Status
	}{
		"copositive": {model(`var x := 1; var y := 1; var z := 1; minimize f: x^2 + y^2 + z^2 + 4*x*y + 4*y*z; s.t. a: x >= 0; s.t. b: y >= 0; s.t. c: z >= 0;`),
			family, 0, unbounded},
		"steep box":            {model(steepBox), []lagrangian.Method{nil, lagrangian.Interior{}, lagrangian.Algencan{}}, solved, 0},
		"steep box, classical": {model(steepBox), []lagrangian.Method{lagrangian.Penalty{}, lagrangian.Barrier{}}, 0, unbounded},
		"slow fall":            {must(slowFall.WithLowerLevel("c")), []lagrangian.Method{nil}, unbounded, 0},
		"slow fall in a set":   {inSet, []lagrangian.Method{nil}, unbounded, 0},
		"slow fall, classical": {slowFall, []lagrangian.Method{lagrangian.Penalty{}, lagrangian.Barrier{}}, 0, solved},
		"undefined start": {model(`param n := 33; var x{1..n} >= 0; minimize f: sum{i in 1..n} x[i]*log(x[i]); s.t. pair{i in 1..n, j in i+1..n}: x[i] + x[j] <= 1;`),
			[]lagrangian.Method{nil}, solved, 0},
		"feasible start": {model(feasibleStart), family, 0, infeasible},
		"two basins":     {model(`var x >= -3.3, <= 0; minimize f: 1.39*x^3 + 0.19*x^2; s.t. g: 2.41*x^3 - 0.54*x^2 - 2.97*x + 43.243 <= 0;`), []lagrangian.Method{nil}, solved, 0},
	} {
		for _, method := range c.methods {
			if r := solve(t, c.problem, method, nil); c.must != 0 && r.Status != c.must || r.Status == c.never {
				t.Errorf("%s: %v", name, r)
			}
		}
	}
}

func TestInfeasibleSaysWhetherItIsProved(t *testing.T) {
	p := model(`var x >= -2, <= 2; var y >= -2, <= 2; minimize f: x*y; s.t. a: x^2 + y^2 <= 1; s.t. b: x + y >= 3;`)
	for _, method := range lagrangian.Methods() {
		r := solve(t, p, method, nil)
		proves := strings.HasPrefix(method.String(), "global")
		if wantStatus(t, r, infeasible); r.Proved != proves || strings.Contains(r.Message, "not proved") == proves {
			t.Errorf("Proved = %t in %v", r.Proved, r)
		}
	}
}

// A truth is a random problem in two or three variables, of which something is known.
type truth struct {
	text  string
	never []lagrangian.Status
	boxed bool
}

func drawTruth(seed uint64) truth {
	random := rand.New(rand.NewPCG(seed, 0))
	n := 2 + random.IntN(2)
	x := func() string { return fmt.Sprintf("x[%d]", 1+random.IntN(n)) }
	number := func() float64 { return math.Round(300*random.NormFloat64()) / 100 }
	polynomial := func() string {
		return fmt.Sprintf("(%g*%s + %g*%s*%s + %g*%s*%s*%s)", number(), x(), number(), x(), x(), number(), x(), x(), x())
	}
	// at restates a function at the point p, which is feasible wherever rows are built around it.
	at := func(function string) string { return strings.ReplaceAll(function, "x[", "p[") }
	around := func(rows int) (text string) {
		for i := range rows {
			g, relation := polynomial(), []string{"=", "<=", "<="}[min(2, i+random.IntN(3))]
			text += fmt.Sprintf("s.t. c%d: %s %s %s;\n", i, g, relation, at(g))
		}
		return text
	}
	objective := []string{polynomial(), "-exp(40*" + x() + ")", "1e-9*" + polynomial(), "1e9*" + polynomial()}[random.IntN(4)]
	header := fmt.Sprintf("param n := %d; param p{i in 1..n} := sin(%g*i + 1);\n", n, number())
	startsAt := []string{"p[i]", fmt.Sprintf("2*cos(%g*i)", number())}[random.IntN(2)]
	free := header + "var x{i in 1..n} := " + startsAt + ";\n"
	switch []string{"box", "ball", "unbounded", "infeasible"}[seed%4] {
	case "box":
		return truth{boxed: true, never: []lagrangian.Status{infeasible, unbounded},
			text: header + "var x{i in 1..n} >= -3, <= 3 := " + startsAt + ";\nminimize f: " + objective + ";\n" + around(1+random.IntN(2))}
	case "ball":
		return truth{never: []lagrangian.Status{infeasible, unbounded},
			text: free + "minimize f: " + objective + ";\n" + around(random.IntN(2)) + "s.t. last: sum{i in 1..n} x[i]^2 <= 9;"}
	case "unbounded": // f falls with x[1] at every point, and no row ever stops that
		fall := []string{"-x[1]", "-1e-3*x[1]", "-x[1] - x[1]^3", "-log(x[1] + sqrt(1 + x[1]^2))"}[random.IntN(4)]
		if strings.Contains(fall, "log") { // an absolute test may pass on so slow a fall
			return truth{never: []lagrangian.Status{infeasible}, text: free + "minimize f: " + fall + " + x[2]^2;\ns.t. last: x[2] <= x[1];"}
		}
		return truth{never: []lagrangian.Status{infeasible, solved},
			text: free + "minimize f: " + fall + fmt.Sprintf(" + (x[2] - %g)^2;\ns.t. last: x[2]^2 <= x[1] + %g;", number(), number())}
	}
	g := polynomial()
	return truth{never: []lagrangian.Status{solved, unbounded},
		text: free + "minimize f: " + objective + ";\n" + fmt.Sprintf("s.t. c0: %s >= 1;\ns.t. last: %s + %s^2 <= 0.5;", g, g, x())}
}

var truths = flag.Uint64("truths", 40, "how many random problems TestNoStatusIsFalse tries")

func TestNoStatusIsFalse(t *testing.T) {
	for seed := range *truths {
		known := drawTruth(seed)
		p := model(known.text)
		variants := []*lagrangian.Problem{p, must(p.WithLowerLevel(p.Constraints()[len(p.Constraints())-1]))}
		if !known.boxed && slices.Contains(known.never, unbounded) {
			variants = append(variants, must(p.WithSet(lagrangian.Ball(3))))
		}
		for k, variant := range variants {
			for _, method := range lagrangian.Methods() {
				switch method.(type) {
				case lagrangian.Multistart:
					method = lagrangian.Multistart{Starts: 3}
				case lagrangian.Global:
					method = lagrangian.Global{MaxBoxes: 100}
				case lagrangian.GlobalRegularized:
					method = lagrangian.GlobalRegularized{MaxBoxes: 100}
				}
				settings := &lagrangian.Settings{MaxInner: 60}
				if _, isDefault := method.(lagrangian.Default); !isDefault {
					settings.MaxOuter = 25
				}
				r, err := lagrangian.Solve(t.Context(), variant, method, settings)
				if err != nil && (k < 2 || method.String() == "default") { // some methods refuse a projection set
					t.Errorf("seed %d: %s\nvariant %d: %v", seed, known.text, k, err)
				}
				if err == nil && (slices.Contains(known.never, r.Status) || isWorseThanAFeasibleStart(r)) {
					t.Errorf("seed %d: %s\nvariant %d: %v", seed, known.text, k, r)
				}
			}
		}
	}
}

func isWorseThanAFeasibleStart(r *lagrangian.Result) bool {
	first := must(r.Problem.Evaluate(r.Problem.Start()))
	return r.Method == "default" && first.Violation == 0 && !(r.Violation <= 1e-6 && r.Objective <= first.Objective+1e-4*max(1, math.Abs(first.Objective))) && r.Status != unbounded
}

func TestGonumMethodsEndAndDoNotCrash(t *testing.T) {
	p := model(`var x := 3; minimize f: x - log(x); s.t. c: sqrt(x) >= 0.1;`)
	inner := func(method func() optimize.Method) lagrangian.Method {
		return lagrangian.Algencan{Inner: lagrangian.Gonum(method)}
	}
	r := solve(t, p, inner(func() optimize.Method { return &optimize.CG{} }), &lagrangian.Settings{MaxOuter: 1, MaxInner: 5})
	if r.Evaluations > 2000 {
		t.Errorf("%d evaluations in five steps", r.Evaluations)
	}
	_, err := lagrangian.Solve(t.Context(), p, inner(func() optimize.Method { return &optimize.LBFGS{Store: -1} }), nil)
	wantError(t, err, "panic in gonum's method *optimize.LBFGS")
}

func TestTheDefaultsSubproblemsAreNotMisdrawn(t *testing.T) {
	r := solve(t, must(model(`var x := 9; var y; minimize f: x^2 + y^2; s.t. c: 100*x + y = 100;`).WithSet(lagrangian.Ball(10))), nil, nil)
	_, err := r.Subproblem(1)
	wantError(t, err, "own units")
}
