package gofunc

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

type scalar = func(x []float64) float64

var inf = math.Inf(1)

// bounded returns the functions of a run from start, with one box for all variables.
func bounded(ctx context.Context, f Function, start []float64, lower, upper float64) nlp.Functions {
	n := len(start)
	return New(n, f, nil).ForRun(ctx, &nlp.Model{Start: start, Lower: slices.Repeat([]float64{lower}, n), Upper: slices.Repeat([]float64{upper}, n)})
}

func evaluatorAt(f Function, x ...float64) *evaluator {
	e := bounded(context.Background(), f, x, -inf, inf).NewEvaluator().(*evaluator)
	e.Values(nil, x)
	return e
}

func gradientOf(e *evaluator) (gradient, errs []float64) {
	gradient, errs = make([]float64, e.n), make([]float64, e.n)
	e.Gradient(gradient, 1, nil)
	e.GradientError(errs, 1, nil)
	return gradient, errs
}

// wave is exp(x) + x·atan(y) + y², in the given units, with its derivatives.
func wave(a, b float64) Function {
	return Function{
		Func: func(v []float64) float64 { x, y := v[0]/a, v[1]/b; return math.Exp(x) + x*math.Atan(y) + y*y },
		Grad: func(g, v []float64) {
			x, y := v[0]/a, v[1]/b
			g[0], g[1] = (math.Exp(x)+math.Atan(y))/a, (x/(1+y*y)+2*y)/b
		},
		Hess: func(h *mat.SymDense, v []float64) {
			x, y := v[0]/a, v[1]/b
			h.SetSym(0, 0, math.Exp(x)/(a*a))
			h.SetSym(0, 1, 1/(1+y*y)/(a*b))
			h.SetSym(1, 1, (2-2*x*y/((1+y*y)*(1+y*y)))/(b*b))
		},
	}
}

// compare checks the differences of f at x, in units of the variables, with its derivatives.
func compare(t *testing.T, e nlp.Evaluator, f Function, x, units []float64, gradientError, hessianError float64) {
	t.Helper()
	e.Values(nil, x)
	got, want, lower, hess := make([]float64, 2), make([]float64, 2), make([]float64, 3), mat.NewSymDense(2, nil)
	e.Gradient(got, 1, nil)
	e.Hessian(lower, 1, nil)
	f.Grad(want, x)
	f.Hess(hess, x)
	for i := range 2 {
		if !(math.Abs(got[i]-want[i])*units[i] <= gradientError) {
			t.Errorf("at %v the gradient is %v, want %v", x, got, want)
		}
		for j := range i + 1 {
			if entry := lower[i+j]; !(math.Abs(entry-hess.At(i, j))*units[i]*units[j] <= hessianError) {
				t.Errorf("at %v entry (%d, %d) is %v, want %v", x, i, j, entry, hess.At(i, j))
			}
		}
	}
}

func TestStepsSuitEachVariable(t *testing.T) {
	for _, units := range [][]float64{{1, 1}, {1e-16, 1e10}, {1e-8, 1e-8}, {1e6, 1}} {
		f := wave(units[0], units[1])
		for _, start := range []float64{0.7, 0, 1e-13} {
			for _, given := range []Function{{Func: f.Func}, {Func: f.Func, Grad: f.Grad}} {
				t.Run(fmt.Sprint(units, start, given.Grad != nil), func(t *testing.T) {
					e := evaluatorAt(given, start*units[0], start*units[1])
					compare(t, e, f, slices.Clone(e.x), units, 1e-5, math.Inf(1))
					for _, v := range []float64{1.3, 1e-3, -0.4} {
						compare(t, e, f, []float64{v * units[0], v * units[1]}, units, 1e-8, 1e-3)
					}
					compare(t, e, f, []float64{units[0], units[1]}, units, 1e-8, 1e-5)
				})
			}
		}
	}
}

func TestStepsFindTheScaleOfAVariableAtZero(t *testing.T) {
	const unit = 1e-9
	phase := func(x []float64) float64 { return math.Sin(1 + x[0]/unit) }
	if g, _ := gradientOf(evaluatorAt(Function{Func: phase}, 0)); !(math.Abs(g[0]*unit-math.Cos(1)) <= 1e-8) {
		t.Errorf("the slope is %v, want %v", g[0], math.Cos(1)/unit)
	}
	f := wave(1, 1)
	for _, given := range []Function{{Func: f.Func}, {Func: f.Func, Grad: f.Grad}} {
		compare(t, evaluatorAt(given, 1e-13, 0.5), f, []float64{1e-13, 0.5}, []float64{1, 1}, 1e-8, 0.05)
	}
}

func TestStepsFollowAVariableTowardsASingularity(t *testing.T) {
	entropy := Function{Func: func(x []float64) float64 { return x[0]*math.Log(x[0]) + x[1] }}
	e := bounded(t.Context(), entropy, []float64{0.2, 1}, 0, inf).NewEvaluator().(*evaluator)
	for p := 0.2; p > 1e-10; p /= 3 {
		e.Values(nil, []float64{p, 1e-3})
		if g, _ := gradientOf(e); !(math.Abs(g[0]-1-math.Log(p)) <= 1e-4) {
			t.Errorf("at %g the slope is %v, want %v", p, g[0], 1+math.Log(p))
		}
	}
}

func TestDifferencesStayInsideTheBounds(t *testing.T) {
	f := wave(1, 1)
	for _, box := range [][2]float64{{0, 1}, {-1, 0}, {0.5, 0.501}} {
		guard := func(x []float64) []float64 {
			if slices.Min(x) < box[0] || slices.Max(x) > box[1] {
				t.Fatalf("called at %v, outside %v", x, box)
			}
			return x
		}
		value := func(x []float64) float64 { return f.Func(guard(x)) }
		for _, given := range []Function{{Func: value}, {Func: value, Grad: func(g, x []float64) { f.Grad(g, guard(x)) }}} {
			for _, x := range [][]float64{{box[0], box[1]}, {box[0], box[0]}, {box[1] - 1e-12, box[0] + 1e-7}} {
				e := bounded(t.Context(), given, x, box[0], box[1]).NewEvaluator().(*evaluator)
				compare(t, e, f, x, []float64{1, 1}, 1e-8, 1e-3)
				gradientOf(e)

				// This direction leaves the box on both sides of a corner.
				product, hess := make([]float64, 2), mat.NewSymDense(2, nil)
				e.PrepareProducts(1, nil)
				e.HessianProduct(product, []float64{1, 1})
				f.Hess(hess, x)
				if want := hess.At(0, 0) + hess.At(0, 1); !(math.Abs(product[0]-want) <= 1e-3) {
					t.Errorf("at %v the product is %v, want %v", x, product[0], want)
				}
			}
		}
	}
}

func TestCancellingEndsDifferences(t *testing.T) {
	for _, last := range []int{2, 30, 500} {
		ctx, cancel := context.WithCancel(t.Context())
		calls, x := 0, slices.Repeat([]float64{1}, 30)
		e := bounded(ctx, Function{Func: func(x []float64) float64 {
			if calls++; calls == last {
				cancel()
			}
			return math.Exp(x[0] * x[1])
		}}, x, -inf, inf).NewEvaluator()
		e.Values(nil, x)
		lower := make([]float64, 30*31/2)
		e.Hessian(lower, 1, nil)
		if calls != last || !math.IsNaN(lower[len(lower)-1]) {
			t.Errorf("cancelled in call %d: %d calls, and the last entry is %v", last, calls, lower[len(lower)-1])
		}
		cancel()
	}
}

func TestNoiseIsMeasuredAndBoundsTheGradientsError(t *testing.T) {
	f, random := wave(1, 1), rand.New(rand.NewPCG(1, 2))
	round := func(v, unit float64) float64 { return unit * math.Round(v/unit) }
	for name, c := range map[string]struct {
		f     scalar
		noise float64
	}{
		"float32":       {func(x []float64) float64 { return float64(float32(f.Func(x))) }, 2e-7},
		"float32 input": {func(x []float64) float64 { return f.Func([]float64{float64(float32(x[0])), float64(float32(x[1]))}) }, 3e-7},
		"four decimals": {func(x []float64) float64 { return round(f.Func(x), 1e-4) }, 5e-5},
		"two decimals":  {func(x []float64) float64 { return round(f.Func(x), 1e-2) }, 5e-3},
		"partly":        {func(x []float64) float64 { return round(f.Func(x)-x[0], 1e-4) + x[0] }, 5e-5},
		"fast ripple":   {func(x []float64) float64 { return f.Func(x) + 1e-9*math.Sin(1e9*x[0]+2e9*x[1]) }, 1e-9},
		"slow ripple":   {func(x []float64) float64 { return f.Func(x) + 1e-5*math.Sin(1e6*x[0]+2e6*x[1]) }, 1e-5},
		"random":        {func(x []float64) float64 { return f.Func(x) + 1e-6*random.NormFloat64() }, 3e-6},
		"offset":        {func(x []float64) float64 { return 1e12 + f.Func(x) }, 1e-4},
		"cancelling":    {func(x []float64) float64 { return (1e8 + f.Func(x)) - 1e8 }, 1e-8},
	} {
		const points = 100
		missed := 0
		for range points {
			x, want := []float64{0.5 + random.Float64(), 0.5 + random.Float64()}, make([]float64, 2)
			e := evaluatorAt(Function{Func: c.f}, x...)
			f.Grad(want, x)
			g, errs := gradientOf(e)
			noise := e.Noise(nlp.Objective)
			if noise > 10*c.noise {
				t.Errorf("%s at %v: noise %.2g, want about %.2g", name, x, noise, c.noise)
			}
			if !(math.Abs(g[0]-want[0]) <= 4*errs[0] && errs[0] <= 40*math.Pow(c.noise, 2.0/3)) {
				missed++
			}
		}
		if missed > points/20 {
			t.Errorf("%s: the slope or its bound is poor at %d of %d points", name, missed, points)
		}
	}
}

func TestStructureIsNotTakenForNoise(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 3))
	for name, f := range map[string]scalar{
		"oscillation": func(x []float64) float64 { return x[0]*x[0] + math.Sin(2000*x[0]) },
		"no trend":    func(x []float64) float64 { return math.Sin(1e5 * x[0]) },
		"a jump":      func(x []float64) float64 { return x[0] + math.Copysign(100, x[0]-1) },
		"a step":      func(x []float64) float64 { return math.Copysign(100, x[0]-1) },
		"hinges":      func(x []float64) float64 { return max(0, math.Abs(x[0]-1)-0.02) + max(0, math.Abs(x[0]-1)-0.05) },
		"kinks":       func(x []float64) float64 { return math.Abs(math.Remainder(x[0], 0.004)) + x[0] },
		"steep":       func(x []float64) float64 { return math.Exp(300 * (x[0] - 1)) },
	} {
		for range 100 {
			x := 0.99 + 0.02*random.Float64()
			if noise := evaluatorAt(Function{Func: f}, x).Noise(nlp.Objective); noise > 1e-9 {
				t.Errorf("%s at %v: noise %.2g", name, x, noise)
			}
		}
	}
}

func TestAKinkIsNotPutDownToNoise(t *testing.T) {
	for _, at := range []float64{0, 1} {
		g, errs := gradientOf(evaluatorAt(Function{Func: func(x []float64) float64 { return 5 + x[0] + 3*math.Abs(x[0]-at) }}, at))
		if math.Abs(g[0]-1) > 1e-6 || errs[0] > 1e-9 {
			t.Errorf("at a kink at %v the slope is %v ± %v, want the mean slope 1", at, g[0], errs[0])
		}
	}
}

func TestSmoothGradientsCostTwoValuesAVariable(t *testing.T) {
	const n, points = 20, 30
	calls, x := 0, slices.Repeat([]float64{2}, n)
	e := evaluatorAt(Function{Func: func(x []float64) (sum float64) {
		calls++
		for j := 1; j < n; j++ {
			sum += 100*math.Pow(x[j]-x[j-1]*x[j-1], 2) + math.Pow(1-x[j-1], 2)
		}
		return sum
	}}, x...)
	for k := range points {
		for j := range x {
			x[j] = 1 + math.Pow(0.5, float64(k))
		}
		e.Values(nil, x)
		gradientOf(e)
	}
	if plain := points * (2*n + 1); calls > plain*13/10 {
		t.Errorf("%d calls, where fixed steps take %d", calls, plain)
	}
}

func TestCheckWorksInAnyUnits(t *testing.T) {
	for _, unit := range []float64{1, 1e-12, 1e9} {
		for _, x := range [][]float64{{0.7 * unit, 0.2}, {0, 0}} {
			f, names := wave(unit, 1), []string{"x", "y"}
			if err := New(2, f, nil).Check(x, names); err != nil {
				t.Error(err)
			}
			right := f.Grad
			f.Grad = func(g, x []float64) { right(g, x); g[0] *= 1.01 }
			if New(2, f, nil).Check(x, names) == nil {
				t.Errorf("in units of %g, a Grad wrong by 1%% passes at %v", unit, x)
			}
		}
	}
}
