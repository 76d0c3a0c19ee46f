package lagrangian_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian"
)

type scalar = func(x []float64) float64

func functions(fs ...scalar) (list []lagrangian.Function) {
	for _, f := range fs {
		list = append(list, lagrangian.Function{Func: f})
	}
	return list
}

func rounded(f scalar, unit float64) scalar {
	return func(x []float64) float64 { return unit * math.Round(f(x)/unit) }
}

func inFloat32(f scalar) scalar {
	return func(x []float64) float64 { return float64(float32(f(x))) }
}

func rippled(f scalar, amplitude, frequency float64) scalar {
	return func(x []float64) float64 { return f(x) + amplitude*math.Sin(frequency*(x[0]+2*x[1])) }
}

// simulated adds noise that differs from one call to the next.
func simulated(f scalar, deviation float64) scalar {
	random := rand.New(rand.NewPCG(1, 1))
	return func(x []float64) float64 { return f(x) + deviation*random.NormFloat64() }
}

func bisected(f scalar, tolerance float64) scalar {
	return func(x []float64) float64 {
		low, target := -1e9, f(x)
		for width := 1e9; width > tolerance/2; width /= 2 {
			if low+width < target {
				low += width
			}
		}
		return low
	}
}

// solveCounting solves a definition with another objective, and counts the calls to it.
func solveCounting(t *testing.T, d lagrangian.Definition, objective scalar) (r *lagrangian.Result, calls int) {
	t.Helper()
	d.Objective.Func = func(x []float64) float64 { calls++; return objective(x) }
	return solve(t, must(lagrangian.NewProblem(d)), nil, &lagrangian.Settings{MaxOuter: 300}), calls
}

// A knownProblem has a least value that is known in closed form or from the literature.
type knownProblem struct {
	lagrangian.Definition
	f     scalar
	least float64
}

func bowl(x []float64) float64 { return square(x[0]-1.3) + square(x[1]-2.1) }

var smoothProblems = map[string]knownProblem{
	"projection": {lagrangian.Definition{Start: []float64{0.2, 0.3}, Inequalities: functions(func(x []float64) float64 { return x[0] + x[1] - 2 })}, bowl, 0.98},
	"bowl":       {lagrangian.Definition{Start: []float64{0, 0}}, bowl, 0},
	"box":        {lagrangian.Definition{Start: []float64{0.5, 0.5}, Lower: []float64{0}, Upper: []float64{2}}, bowl, 0.01},
	"valley": {
		lagrangian.Definition{Start: []float64{-1.2, 1}},
		func(x []float64) float64 { return 1 + 10*square(x[1]-x[0]*x[0]) + square(1-x[0]) }, 1,
	},
	"circle": {
		lagrangian.Definition{Start: []float64{2, 0.5}, Equalities: functions(func(x []float64) float64 { return x[0]*x[0] + x[1]*x[1] - 2 })},
		func(x []float64) float64 { return math.Exp((x[0] + x[1]) / 2) }, 1 / math.E,
	},
	"Hock and Schittkowski 71": {
		lagrangian.Definition{
			Start: []float64{1, 5, 5, 1}, Lower: []float64{1}, Upper: []float64{5},
			Equalities:   functions(func(x []float64) float64 { return x[0]*x[0] + x[1]*x[1] + x[2]*x[2] + x[3]*x[3] - 40 }),
			Inequalities: functions(func(x []float64) float64 { return 25 - x[0]*x[1]*x[2]*x[3] }),
		},
		func(x []float64) float64 { return x[0]*x[3]*(x[0]+x[1]+x[2]) + x[2] }, 17.0140172892,
	},
	"Rosenbrock": {
		lagrangian.Definition{Start: []float64{-1.2, 1}},
		func(x []float64) float64 { return 100*square(x[1]-x[0]*x[0]) + square(1-x[0]) }, 0,
	},
	"tiny and huge": {
		lagrangian.Definition{Start: []float64{1e-16, 1e10}, Lower: []float64{0}},
		func(x []float64) float64 { return math.Cosh(x[0]*1e16-3) + square(x[1]/1e10-x[0]*1e16) }, 1,
	},
	"ten variables": {
		lagrangian.Definition{Start: make([]float64, 10)},
		func(x []float64) (sum float64) {
			for j, xj := range x {
				sum += math.Cosh(xj-0.2*float64(j)) + square(xj-x[0]-0.2*float64(j))
			}
			return sum
		}, 10,
	},
}

// spoilers make functions imperfect, with errors up to about the given noise.
var spoilers = map[string]struct {
	spoil func(scalar) scalar
	noise float64
}{
	"none":          {func(f scalar) scalar { return f }, 1e-9},
	"four decimals": {func(f scalar) scalar { return rounded(f, 1e-4) }, 1e-4},
	"two decimals":  {func(f scalar) scalar { return rounded(f, 1e-2) }, 1e-2},
	"float32":       {inFloat32, 1e-6},
	"bisection":     {func(f scalar) scalar { return bisected(f, 1e-10) }, 1e-9},
	"fast ripple":   {func(f scalar) scalar { return rippled(f, 1e-9, 1e9) }, 1e-9},
	"slow ripple":   {func(f scalar) scalar { return rippled(f, 1e-5, 1e6) }, 1e-5},
	"simulation":    {func(f scalar) scalar { return simulated(f, 1e-5) }, 3e-5},
	"offset 1e6":    {func(f scalar) scalar { return func(x []float64) float64 { return 1e6 + f(x) } }, 1e-8},
	"offset 1e12":   {func(f scalar) scalar { return func(x []float64) float64 { return 1e12 + f(x) } }, 2e-4},
}

// variant returns the definition with an exact gradient, or with spoiled constraints, if it can.
func (p knownProblem) variant(name string, spoil func(scalar) scalar) (d lagrangian.Definition, applies bool) {
	d = p.Definition
	switch name {
	case "with Grad":
		d.Objective.Grad = func(g, x []float64) { fd.Gradient(g, p.f, x, &fd.Settings{Formula: fd.Central}) }
		return d, slices.Max(d.Start) < 1e3 // fd's steps are absolute
	case "constraints too":
		d.Equalities, d.Inequalities = slices.Clone(d.Equalities), slices.Clone(d.Inequalities)
		for _, rows := range [][]lagrangian.Function{d.Equalities, d.Inequalities} {
			for i := range rows {
				rows[i].Func = spoil(rows[i].Func)
			}
		}
		return d, len(d.Equalities)+len(d.Inequalities) > 0
	}
	return d, true
}

func TestNoisyFunctionsAreSolvedAsFarAsTheNoiseAllows(t *testing.T) {
	for noiseName, c := range spoilers {
		for name, p := range smoothProblems {
			for _, variant := range []string{"objective", "constraints too", "with Grad"} {
				d, applies := p.variant(variant, c.spoil)
				if !applies || variant == "constraints too" && strings.HasPrefix(noiseName, "offset") {
					continue
				}
				t.Run(noiseName+"/"+name+"/"+variant, func(t *testing.T) {
					r, calls := solveCounting(t, d, c.spoil(p.f))
					excess := p.f(r.X) - p.least
					t.Logf("%v, excess %.2g, %d calls", r.Status, excess, calls)
					if r.Status != lagrangian.Solved || !(math.Abs(excess) <= max(1e-7, 10*c.noise)) || calls > 1500*len(r.X) {
						t.Errorf("excess %.2g after %d calls: %v", excess, calls, r.Message)
					}
					if said := strings.Contains(r.Message, "have noise"); c.noise >= 1e-5 && !said || noiseName == "none" && said {
						t.Error(r.Message)
					}
				})
			}
		}
	}
}

func TestNoisyFunctionsFromManyStarts(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for _, noiseName := range []string{"two decimals", "slow ripple"} {
		c := spoilers[noiseName]
		for _, name := range []string{"projection", "Rosenbrock", "circle", "ten variables"} {
			p := smoothProblems[name]
			for range 20 {
				d := p.Definition
				d.Start = slices.Clone(d.Start)
				for j := range d.Start {
					d.Start[j] += random.NormFloat64()
				}
				r, calls := solveCounting(t, d, c.spoil(p.f))
				if excess := p.f(r.X) - p.least; r.Status != lagrangian.Solved || calls > 5000*len(r.X) || !(math.Abs(excess) <= 10*c.noise) {
					t.Errorf("%s, %s, from %v: excess %.2g\n%v", noiseName, name, d.Start, excess, r)
				}
			}
		}
	}
}

func TestNoMethodTakesAPlateauForASolution(t *testing.T) {
	p := smoothProblems["projection"]
	p.Objective.Func = rounded(p.f, 1e-4)
	for _, method := range []lagrangian.Method{lagrangian.Algencan{}, lagrangian.Interior{}, lagrangian.Penalty{}, lagrangian.Barrier{}} {
		r := solve(t, must(lagrangian.NewProblem(p.Definition)), method, nil)
		if r.Status == lagrangian.Solved && !(math.Abs(r.Objective-p.least) <= 1e-3) {
			t.Error(r)
		}
	}
}

func TestGoFunctionsAsTheyCome(t *testing.T) {
	times := []float64{0, 0.131, 0.261, 0.377, 0.503, 0.653, 0.784, 0.88}
	counts := []float64{7349.91, 6889.77, 6354.54, 5952.89, 5709.72, 5599.58, 5618.98, 5405.07}
	positive := func(x []float64) float64 {
		if x[0] < 0 {
			panic("outside the bounds")
		}
		return x[0]
	}
	for name, p := range map[string]knownProblem{
		"decay fit": {lagrangian.Definition{Start: []float64{2.5, 1945, 5405}}, func(x []float64) (sum float64) {
			for i, t := range times {
				sum += square(x[2] + x[1]*math.Exp(-x[0]*t) - counts[i])
			}
			return sum
		}, 49329.32813},
		"cold entropy": {
			lagrangian.Definition{
				Start: slices.Repeat([]float64{0.2}, 5), Lower: []float64{0},
				Equalities: functions(func(x []float64) float64 { return floats.Sum(x) - 1 }),
			},
			func(x []float64) (sum float64) {
				for i, p := range x {
					sum += p * (5*float64(i) + math.Log(p))
				}
				return sum
			}, math.Log((1 - math.Exp(-5)) / (1 - math.Exp(-25))),
		},
		"guarded, with Grad": {
			lagrangian.Definition{Start: []float64{0.5}, Lower: []float64{0}, Objective: lagrangian.Function{Grad: func(g, x []float64) { g[0] = 2 * (positive(x) + 1) }}},
			func(x []float64) float64 { return square(positive(x) + 1) }, 1,
		},
		"table": {lagrangian.Definition{Start: []float64{1.5}, Lower: []float64{0}, Upper: []float64{3}}, func(x []float64) float64 {
			table, i := []float64{4, 3, 2, 1}, max(1, int(math.Ceil(positive(x))))
			return table[i] + (table[i-1]-table[i])*(float64(i)-x[0])
		}, 1},
		"a fixed variable": {lagrangian.Definition{Start: []float64{0, 0}, Lower: []float64{0, 0}, Upper: []float64{0, 9}}, func(x []float64) float64 {
			return math.Sqrt(positive(x)) + math.Sqrt(-x[0]) + bowl(x)
		}, 1.69},
		"a kink":    {lagrangian.Definition{Start: []float64{1}}, func(x []float64) float64 { return square(x[0]-1) + 3*math.Abs(x[0]) }, 1},
		"two kinks": {lagrangian.Definition{Start: []float64{1, 1}}, func(x []float64) float64 { return bowl(x) + 3*math.Abs(x[0]-1) + math.Abs(x[1]) }, 1.94},
	} {
		r, _ := solveCounting(t, p.Definition, p.f)
		accuracy := 1e-6
		if strings.Contains(name, "kink") { // which differences round off
			accuracy = 1e-5
		}
		if r.Status != lagrangian.Solved || !(math.Abs(r.Objective-p.least) <= accuracy*max(1, p.least)) {
			t.Errorf("%s: %v", name, r)
		}
	}
}

func TestDifferencesFollowWithBounds(t *testing.T) {
	p := must(lagrangian.NewProblem(lagrangian.Definition{Start: []float64{2}, Objective: lagrangian.Function{Func: func(x []float64) float64 {
		if x[0] < 1 {
			panic("outside the bounds")
		}
		return x[0] * x[0]
	}}}))
	p = must(p.WithBounds([]float64{1}, nil))
	for _, method := range []lagrangian.Method{nil, lagrangian.Algencan{}, lagrangian.Interior{}} {
		wantNear(t, "x", 1e-6, solve(t, p, method, nil).X, 1)
	}
	wantNear(t, "the stationarity", 1e-8, []float64{must(p.Residuals([]float64{1}, nil)).Stationarity}, 0)
}

func TestCancellingEndsDifferences(t *testing.T) {
	for _, method := range []lagrangian.Method{nil, lagrangian.Penalty{}, lagrangian.Algencan{}} {
		ctx, cancel := context.WithCancel(t.Context())
		const last = 700
		calls := 0
		p := must(lagrangian.NewProblem(lagrangian.Definition{Start: make([]float64, 30), Objective: lagrangian.Function{Func: func(x []float64) float64 {
			if calls++; calls == last {
				cancel()
			}
			return smoothProblems["ten variables"].f(x)
		}}}))
		r := must(lagrangian.Solve(ctx, p, method, nil))
		if cancel(); r.Status != lagrangian.Interrupted || calls > last+10 {
			t.Errorf("%d calls after the cancellation: %v", calls-last, r)
		}
	}
}

// Differences cannot settle a point where several kinks meet, so every attempt is made.
func TestAHopelessGoFunctionCostsLittle(t *testing.T) {
	r, calls := solveCounting(t, lagrangian.Definition{Start: []float64{1, 1}}, func(x []float64) float64 {
		sum := math.Abs(x[0] + 4*x[1] - 9)
		for _, i := range []float64{0, 1, 2, 3, 5, 6, 7, 8} {
			sum += math.Abs(x[0] - 2 + i*(x[1]-3))
		}
		return sum
	})
	if calls > 30_000 || r.Objective > 5.001 {
		t.Errorf("after %d calls: %v", calls, r)
	}
}
