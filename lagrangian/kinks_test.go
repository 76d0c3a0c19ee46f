package lagrangian_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/auglag/auglag/lagrangian"
)

// A kinkCase has a known optimal value, and perhaps a known point and multipliers.
type kinkCase struct {
	text           string
	objective      float64
	x, multipliers []float64
}

var kinkCases = map[string]kinkCase{
	// Absolute values.
	"median":           {text: `var x; minimize f: sum{i in 1..9} abs(x - i^2);`, objective: 200, x: []float64{25}},
	"flat median":      {text: `var x := 50; minimize f: abs(x - 1) + abs(x - 4);`, objective: 3},
	"soft threshold":   {text: `var x{1..5}; minimize f: sum{i in 1..5} ((x[i] - i)^2/2 + 3*abs(x[i]));`, objective: 25, x: []float64{0, 0, 0, 1, 2}},
	"outliers":         {text: `var a; var b; minimize f: sum{i in 1..20} abs(a + b*i - (2 + 3*i + if i mod 7 = 0 then 50));`, objective: 100, x: []float64{2, 3}},
	"exact decay":      {text: `var a := 1; var k := 1; minimize f: sum{i in 0..10} abs(a*exp(-k*i/5) - 3*exp(-0.7*i/5));`, x: []float64{3, 0.7}},
	"basis pursuit":    {text: `var x{1..3}; minimize f: sum{i in 1..3} abs(x[i]); s.t. c: x[1] + 2*x[2] + 4*x[3] = 8;`, objective: 2, x: []float64{0, 0, 2}, multipliers: []float64{-0.25}},
	"diamond":          {text: `var x; var y; minimize f: (x - 3)^2 + (y - 0.5)^2; s.t. c: abs(x) + abs(y) <= 1;`, objective: 4.25, x: []float64{1, 0}, multipliers: []float64{4}},
	"idle diamond":     {text: `var x := 1; var y; minimize f: x^2 + (y - 0.5)^2; s.t. c: abs(x) + abs(y) <= 9;`, x: []float64{0, 0.5}, multipliers: []float64{0}},
	"curved valley":    {text: `var x := -1.2; var y := 1; minimize f: 8*abs(x^2 - y) + (1 - x)^2;`, x: []float64{1, 1}},
	"squared sum":      {text: `var x := 1; var y := 1; minimize f: (abs(x) + abs(y))^2 - 4*x - y;`, objective: -4, x: []float64{2, 0}},
	"under a log":      {text: `var x := 0.3; maximize f: log(1 - abs(x)) + x/2;`, x: []float64{0}},
	"at a bound":       {text: `var x <= 1; var y; minimize f: abs(x - y) + abs(y - 3)/2 - x;`, x: []float64{1, 1}},
	"bound and kink":   {text: `var x >= 0, <= 2; minimize f: x^2 - 2*abs(x);`, objective: -1, x: []float64{1}},
	"total variation":  {text: `var x{1..8}; minimize f: sum{i in 1..8} (x[i] - if i > 4 then 5)^2/2 + 2*sum{i in 1..7} abs(x[i+1] - x[i]);`, objective: 9},
	"nested":           {text: `var x := 3; var y := 2; minimize f: abs(abs(x) - 1) + abs(y - x) + x/10;`, objective: 0.1, x: []float64{1, 1}},
	"ratio":            {text: `var x := 2; minimize f: (1 + abs(x - 1))/(3 - x/10);`, objective: 1 / 2.9, x: []float64{1}},
	"in an equality":   {text: `var x := 1; var y; minimize f: y + (x - 0.2)^2; s.t. c: y = abs(x);`, objective: 0.04, x: []float64{0, 0}, multipliers: []float64{-1}},
	"two-sided":        {text: `var x := 1; var y := 1; minimize f: (x - 5)^2 + y^2; s.t. c: 1 <= abs(x) + abs(y) <= 2;`, objective: 9, x: []float64{2, 0}, multipliers: []float64{6}},
	"outside a strip":  {text: `var x; minimize f: x^2; s.t. c: abs(x) >= 1;`, objective: 1},
	"concave at start": {text: `var x in [-1, 1]; minimize f: -abs(x);`, objective: -1},
	"two wells":        {text: `var x; var y; minimize f: x^2 - abs(x) + y^2 + abs(y);`, objective: -0.25},

	// Maxima and minima. CB2, CB3, DEM, LQ and Mifflin's are classic tests of nonsmooth solvers.
	"Chebyshev":      {text: `var a; var b; minimize f: max{i in -10..10} abs(a + b*i/10 - (i/10)^2);`, objective: 0.5, x: []float64{0.5, 0}},
	"Chebyshev, x^5": {text: `var c{0..4}; minimize f: max{i in 0..50} abs(cos(i*acos(-1)/50)^5 - c[0] - sum{k in 1..4} c[k]*cos(i*acos(-1)/50)^k);`, objective: 1.0 / 16},
	"CB2":            {text: `var x := 1; var y := -0.1; minimize f: max(x^2 + y^4, (2 - x)^2 + (2 - y)^2, 2*exp(y - x));`, objective: 1.9522245},
	"CB3":            {text: `var x := 2; var y := 2; minimize f: max(x^4 + y^2, (2 - x)^2 + (2 - y)^2, 2*exp(y - x));`, objective: 2, x: []float64{1, 1}},
	"DEM":            {text: `var x := 1; var y := 1; minimize f: max(5*x + y, -5*x + y, x^2 + y^2 + 4*y);`, objective: -3, x: []float64{0, -3}},
	"LQ":             {text: `var x := -0.5; var y := -0.5; minimize f: max(-x - y, -x - y + x^2 + y^2 - 1);`, objective: -math.Sqrt2},
	"Mifflin":        {text: `var x := 0.8; var y := 0.6; minimize f: -x + 20*max(x^2 + y^2 - 1, 0);`, objective: -1, x: []float64{1, 0}},
	"maximin":        {text: `var x{1..3} >= 0; maximize f: min{i in 1..3} i*x[i]; s.t. c: sum{i in 1..3} x[i] = 11;`, objective: 6, x: []float64{6, 3, 2}, multipliers: []float64{6.0 / 11}},
	"newsvendor":     {text: `var q >= 0; maximize f: sum{d in 1..10} 5*min(q, 10*d)/10 - 1.8*q;`, objective: 119, x: []float64{70}},
	"hinge loss":     {text: `var w; var b; minimize f: w^2/2 + 10*(max(0, 1 - (3*w + b)) + max(0, 1 + (w + b)) + max(0, 1 - (5*w + b)));`, objective: 0.5, x: []float64{1, -2}},
	"value at risk":  {text: `var v; minimize f: v + sum{i in 1..20} max(i - v, 0)/4.5;`, objective: 16 + 10/4.5, x: []float64{16}},
	"weighted":       {text: `var x; minimize f: max(3*abs(x), abs(x - 4));`, objective: 3, x: []float64{1}},
	"least of two":   {text: `var x; minimize f: min((x - 1)^2, (x + 1)^2);`},
	"a min is zero":  {text: `var x := 1; var y := 2; minimize f: (x - 1)^2 + (y - 2)^2; s.t. c: min(x, y) = 0;`, objective: 1, x: []float64{0, 2}},

	// Tariffs.
	"rising tariff":     {text: `var x >= 0; maximize f: 4*x - <<10, 20; 1, 3, 9>> x;`, objective: 40, x: []float64{20}},
	"discount":          {text: `var x in [0, 30]; var y in [0, 30]; minimize f: <<10; 5, 1>> x + 4*y; s.t. c: x + y >= 25;`, objective: 65, x: []float64{25, 0}},
	"up and down":       {text: `var x in [0, 50] := 22; maximize f: 3*x - <<10, 20, 30; 1, 4, 2, 6>> x;`, objective: 20},
	"demand at a break": {text: `var x; minimize f: <<10; 5, 1>> x; s.t. c: 2*x >= 20;`, objective: 50, x: []float64{10}},
	"tiers with if": {
		text:      `var x >= 0; maximize f: 0.25*x - (if x <= 100 then 0.1*x else if x <= 200 then 10 + 0.2*(x - 100) else 30 + 0.4*(x - 200));`,
		objective: 20, x: []float64{200},
	},
	"abs with if": {text: `var x := 2; var y; minimize f: (if x > y then x - y else y - x) + (x - 0.2)^2 + (y + 0.2)^2;`, objective: 0.08, x: []float64{0, 0}},

	// Norms.
	"Fermat point": {text: `var x := 2; var y := 2; minimize f: sqrt((x + 1)^2 + y^2) + sqrt((x - 1)^2 + y^2) + sqrt(x^2 + (y - 3)^2);`, objective: 3 + math.Sqrt(3)},
	"heavy town": {
		text:      `var x := 1; var y := 1; minimize f: 5*sqrt((x - 1)^2 + (y - 2)^2) + sqrt((x - 4)^2 + (y - 6)^2) + 2*((x - 1)^2 + y^2)^0.5;`,
		objective: 9, x: []float64{1, 2},
	},
	"start at a town":    {text: `var x; var y; minimize f: sqrt(x^2 + y^2) + 3*sqrt((x - 3)^2 + (y - 4)^2);`, objective: 5, x: []float64{3, 4}},
	"barely at a town":   {text: `var x := 1; var y := 1; minimize f: sqrt(2)*sqrt(x*x + y*y) + sqrt((x - 3)^2 + y^2) + sqrt(x^2 + (y - 4)^2);`, objective: 7},
	"group lasso":        {text: `var x{1..4} := 1; minimize f: ((x[1] - 3)^2 + (x[2] - 4)^2 + (x[3] - 1)^2 + (x[4] - 1)^2)/2 + 2*sqrt(x[1]^2 + x[2]^2) + 2*sqrt(x[3]^2 + x[4]^2);`, objective: 9, x: []float64{1.8, 2.4, 0, 0}},
	"zero residual":      {text: `var x{1..3}; minimize f: sqrt(sum{i in 1..6} (sum{j in 1..3} (x[j] - j)/(i + j))^2/6);`, x: []float64{1, 2, 3}},
	"cone":               {text: `var x := 1; var y := 1; var t := 2; minimize f: t + x/2; s.t. c: sqrt(x^2 + 4*y^2) <= t;`, x: []float64{0, 0, 0}, multipliers: []float64{1}},
	"risk not worth it":  {text: `var x := 1; var y := 1; maximize f: 0.1*x + 0.1*y - sqrt(2*x^2 + 2*x*y + 3*y^2);`, x: []float64{0, 0}},
	"expanded square":    {text: `var x := 5; minimize f: sqrt(x^2 - 2*x + 1) + x/2;`, objective: 0.5, x: []float64{1}},
	"enclosing circle":   {text: `var x; var y; minimize f: max(sqrt(x^2 + y^2), sqrt((x - 6)^2 + y^2), sqrt(x^2 + (y - 8)^2), sqrt((x - 2)^2 + (y - 2)^2));`, objective: 5},
	"merging facilities": {text: `var x{1..2}; var y{1..2} := 1; minimize f: 9*sqrt(sum{i in 1..2} (x[i] - y[i])^2) + sum{i in 1..2} ((x[i] - 2)^2 + y[i]^2);`, objective: 4, x: []float64{1, 1, 1, 1}},
	"far from a point":   {text: `var x in [-1, 1]; var y in [-1, 1]; maximize f: sqrt(x^2 + y^2);`, objective: math.Sqrt2},
	"norm of excesses":   {text: `var x := 3; var y := 3; minimize f: sqrt(max(0, x)^2 + max(0, y)^2) + (x + 1)^2/4 + (y - 1)^2/4;`, objective: 0.25, x: []float64{-1, 0}},
}

func TestKinks(t *testing.T) {
	for name, c := range kinkCases {
		t.Run(name, func(t *testing.T) {
			p := model(c.text)
			r := solve(t, p, nil, nil)
			t.Logf("%v in %d iterations, %d evaluations", r.Status, r.Outer, r.Evaluations)
			if r.Status != lagrangian.Solved {
				t.Fatal(r.Objective, r.Message)
			}
			wantNear(t, "objective", 1e-6, []float64{r.Objective}, c.objective)
			if c.x != nil {
				wantNear(t, "x", 2e-4, r.X, c.x...)
			}
			if c.multipliers != nil {
				wantNear(t, "multipliers", 1e-5, r.Multipliers, c.multipliers...)
			}
			for _, it := range r.Trace {
				if len(it.X) != len(r.X) || len(it.Multipliers) != len(r.Multipliers) {
					t.Fatalf("entry %d of the trace is not in the model's variables and constraints", it.K)
				}
			}
			if again := solve(t, p, nil, &lagrangian.Settings{WarmStart: r}); again.Status != lagrangian.Solved || again.Outer > 0 {
				t.Errorf("from its own solution: %v", again)
			}
		})
	}
}

func TestKinksInAnyUnits(t *testing.T) {
	// Each has x = (2, 3)·X and the objective F.
	for name, text := range map[string]string{
		"fit":      `minimize f: F*sum{i in 1..9} abs(U*(x/X + i*y/X - 2 - 3*i + if i = 4 then 1))/U;`,
		"minimax":  `minimize f: F*max{i in -2..2} abs(U*(x/X + i*y/X - 1 - 3*i - i^2/2))/U;`,
		"turnover": `minimize f: F*((x/X - 2)^2 + (y/X - 4)^2); s.t. c: abs(U*(x/X - 2)) + abs(U*(y/X - 1)) <= 2*U;`,
		"town":     `minimize f: F*(sqrt((U*(x/X - 2))^2 + (U*(y/X - 3))^2)/U + sqrt((x/X - 5)^2 + (y/X - 7)^2)/5);`,
	} {
		for _, u := range [][3]float64{{1e-8, 1, 1}, {1e8, 1, 1}, {1, 1e-7, 1}, {1, 1e7, 1}, {1, 1, 1e-9}, {1, 1, 1e9}, {1e-6, 1e5, 1e-7}} {
			t.Run(fmt.Sprint(name, u), func(t *testing.T) {
				r := solve(t, model(fmt.Sprintf("param F := %g; param X := %g; param U := %g; var x := X; var y := X; %s", u[0], u[1], u[2], text)), nil, nil)
				if r.Status != lagrangian.Solved {
					t.Fatal(r.Message)
				}
				wantNear(t, "x and f", 1e-5, []float64{r.X[0] / u[1], r.X[1] / u[1], r.Objective / u[0]}, 2, 3, 1)
			})
		}
	}
}

func TestThousandsOfKinks(t *testing.T) {
	shrunk := 0.0 // the least of Σ (xᵢ − aᵢ)²/2 + |xᵢ|, term by term
	groups := 0.0 // and with the norms of pairs
	huber := func(a float64) float64 { return min(a, 1) * (a - min(a, 1)/2) }
	for i := 1.0; i <= 2000; i++ {
		if shrunk += huber(math.Abs(2 * math.Sin(i))); i <= 1000 {
			groups += huber(math.Hypot(2*math.Sin(i), math.Cos(3*i)/2))
		}
	}
	solveKinkCases(t, map[string]kinkCase{
		"lasso": {text: `var x{1..2000}; minimize f: sum{i in 1..2000} ((x[i] - 2*sin(i))^2/2 + abs(x[i]));`, objective: shrunk},
		"limit": {text: `var x{1..2000}; minimize f: sum{i in 1..2000} (x[i] - if i <= 100 then 3 else 0.5)^2; s.t. c: sum{i in 1..2000} abs(x[i]) <= 200;`, objective: 575},
		"fit": {
			text:      `var c{1..5}; minimize f: sum{i in 1..3000} abs(sum{k in 1..5} (c[k] - k)*cos(k*i) + if i mod 10 = 0 then 7);`,
			objective: 2100,
		},
		"minimax": {text: `var a; var b; minimize f: max{i in -1000..1000} abs(a + b*i/1000 - (i/1000)^2);`, objective: 0.5},
		"steps": {
			text:      `var x{1..2000}; minimize f: sum{i in 1..2000} (x[i] - if i > 1000 then 5)^2/2 + 100*sum{i in 1..1999} abs(x[i+1] - x[i]);`,
			objective: 490,
		},
		"groups": {
			text:      `var x{1..1000}; var y{1..1000}; minimize f: sum{i in 1..1000} (((x[i] - 2*sin(i))^2 + (y[i] - cos(3*i)/2)^2)/2 + sqrt(x[i]^2 + y[i]^2));`,
			objective: groups,
		},
		"wells": {text: `var x{1..2000}; minimize f: sum{i in 1..2000} (x[i]^2 - abs(x[i]));`, objective: -500},
	})
}

func TestKinksInManyConstraints(t *testing.T) {
	cones, shrunk := 0.0, 0.0
	for i := 1.0; i <= 200; i++ {
		// The squared distance to a cone, and the least of |x| + (x − a)².
		length, height, a := math.Hypot(math.Sin(i), math.Cos(3*i)), 2*math.Sin(7*i), math.Abs(math.Sin(i))
		if length <= -height {
			cones += length*length + height*height
		} else {
			cones += square(max(0, length-height)) / 2
		}
		shrunk += max(0, a-0.5) + square(min(a, 0.5))
	}
	solveKinkCases(t, map[string]kinkCase{
		"cones": {
			text: `var x{1..200} := 1; var y{1..200} := 1; var t{1..200} := 2; s.t. c{i in 1..200}: sqrt(x[i]^2 + y[i]^2) <= t[i];
				minimize f: sum{i in 1..200} ((x[i] - sin(i))^2 + (y[i] - cos(3*i))^2 + (t[i] - 2*sin(7*i))^2);`,
			objective: cones,
		},
		"tips": {
			text: `var x{1..50} := 1; var y{1..50} := 1; var t{1..50} := 2; s.t. c{i in 1..50}: sqrt((x[i] - i)^2 + (y[i] - 1)^2) <= t[i];
				minimize f: sum{i in 1..50} (t[i] + x[i]/2 + y[i]/5);`,
			objective: 647.5,
		},
		"budget": {
			text: `var x{1..100}; var y{1..100}; s.t. c: sum{i in 1..100} sqrt(x[i]^2 + y[i]^2) <= 20;
				minimize f: sum{i in 1..100} ((x[i] - (if i <= 10 then 3 else 0.5)*sin(i))^2 + (y[i] - (if i <= 10 then 3 else 0.5)*cos(i))^2);`,
			objective: 32.5,
		},
		"equalities": {
			text:      `var x{1..200} := 1; var y{1..200}; minimize f: sum{i in 1..200} (y[i] + (x[i] - sin(i))^2); s.t. c{i in 1..200}: y[i] = abs(x[i]);`,
			objective: shrunk,
		},
		"one equality": {
			text:      `var x{1..100} := 0.1; minimize f: sum{i in 1..100} (x[i] - if i <= 10 then 3 else 0.5)^2; s.t. c: sum{i in 1..100} abs(x[i]) = 20;`,
			objective: 32.5,
		},
		"defined maximum": {text: `var x{1..20} := 0.1; var z; minimize f: 4*z + sum{i in 1..20} (x[i] - i)^2; s.t. c: z = max{i in 1..20} x[i];`, objective: 76.5},
		"defined distances": {
			text:      `var x := 1; var y := 1; var d{1..3}; minimize f: 5*d[1] + d[2] + d[3]; s.t. c{i in 1..3}: d[i] = sqrt((x - i)^2 + (y - i^2)^2);`,
			objective: math.Sqrt(10) + math.Sqrt(68),
		},
	})
}

func solveKinkCases(t *testing.T, cases map[string]kinkCase) {
	t.Helper()
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			r := solve(t, model(c.text), nil, nil)
			t.Logf("%v in %d iterations, %v", r.Status, r.Outer, r.Elapsed)
			if r.Status != lagrangian.Solved {
				t.Fatal(r.Objective, r.Message)
			}
			wantNear(t, "objective", 1e-7, []float64{r.Objective}, c.objective)
		})
	}
}

func TestNoMethodCallsAConcaveKinkSolved(t *testing.T) {
	for _, text := range []string{
		`var x in [-1, 1]; minimize f: -abs(x);`,
		`var x in [0, 1]; minimize f: -abs(x);`,
		`var x in [-1, 1]; minimize f: x^2 + min(0, x);`,
		`var x in [-1, 1]; minimize f: abs(x) - 3*max(0, x);`,
		`var x in [-1, 1]; var y in [-1, 1]; minimize f: x^2 + y^2 - sqrt(x^2 + y^2);`,
		`var x in [-1, 1]; var y in [-1, 1]; minimize f: max(y - abs(x), -y);`,
		`var x in [-1, 1]; var y; minimize f: y; s.t. c: y >= -abs(x);`,
	} {
		for _, method := range []lagrangian.Method{nil, lagrangian.Algencan{}, lagrangian.Interior{}, lagrangian.Penalty{}} {
			r := solve(t, model(text), method, nil)
			if solved := r.Status == lagrangian.Solved; solved && r.Objective > -0.2 || !solved && method == nil {
				t.Errorf("%s\n%v", text, r)
			}
		}
	}
}

func TestAFailureNamesTheKink(t *testing.T) {
	r := solve(t, model(`var x := 3; minimize cost: x^2 - 6*x - abs(x - 3);`), lagrangian.Algencan{}, nil)
	if r.Status == lagrangian.Solved || !strings.Contains(r.Message, "abs(x - 3) in objective cost") {
		t.Error(r)
	}
}

func TestAnUndefinedKinkIsNamedAsWritten(t *testing.T) {
	_, err := lagrangian.Solve(t.Context(), model(`var x; minimize cost: abs(log(-1 - x^2));`), nil, nil)
	wantError(t, err, "objective cost")
}

// Whole coefficients and a start at zero make many kinks coincide.
func TestRandomKinksEndAtLocalMinimizers(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 7))
	var term func(depth int) string
	term = func(depth int) string {
		if depth == 0 {
			return fmt.Sprintf("(%d + (%d)*x[1] + (%d)*x[2] + (%d)*x[3])", random.IntN(5)-2, random.IntN(3)-1, random.IntN(3)-1, random.IntN(5)-2)
		}
		shapes := []string{"abs(%s + 0*%s)", "max(%s, %s)", "min(%s, %s)", "sqrt(%s^2 + %s^2)", "(<<-1, 1; -1, 2, 1>> (%s + %s))", "(%s - abs(%s)/2)"}
		return fmt.Sprintf(shapes[random.IntN(len(shapes))], term(depth-1), term(0))
	}
	const trials = 100
	solved := 0
	for range trials {
		text := fmt.Sprintf("var x{1..3} in [-4, 4]; minimize f: sum{i in 1..3} (x[i] - i/2)^2/4 + %s + 2*%s; s.t. c: x[1] + %s <= 3;", term(2), term(1), term(1))
		r := solve(t, model(text), nil, nil)
		if r.Status != lagrangian.Solved {
			continue
		}
		solved++
		e := must(r.Problem.Evaluator())
		for range 1000 {
			x := []float64{r.X[0] + 1e-4*random.NormFloat64(), r.X[1] + 1e-4*random.NormFloat64(), r.X[2] + 1e-4*random.NormFloat64()}
			if v := must(e.At(x)); v.Violation == 0 && v.Objective < r.Objective-3e-7 {
				t.Fatalf("%s\nis lower at %v than at its solution %v", text, x, r.X)
			}
		}
	}
	if solved < trials*95/100 {
		t.Errorf("%d of %d solved", solved, trials)
	}
}

func TestKinksKeepOtherStatuses(t *testing.T) {
	wantStatus(t, solve(t, model(`var x; minimize f: abs(x) - 2*x;`), nil, nil), lagrangian.Unbounded)
	wantStatus(t, solve(t, model(`var x; var y; minimize f: x; s.t. c: abs(x) + abs(y) <= 1; s.t. d: x + 2*y >= 5;`), nil, nil), lagrangian.Infeasible)
	limited := solve(t, model(kinkCases["outliers"].text), nil, &lagrangian.Settings{MaxOuter: 2})
	if wantStatus(t, limited, lagrangian.Limit); limited.Outer > 2 {
		t.Error(limited)
	}
}

func TestKinksOnAProjectionSet(t *testing.T) {
	disc := func(x []float64) {
		if length := math.Hypot(x[0], x[1]); length > 1 {
			x[0], x[1] = x[0]/length, x[1]/length
		}
	}
	r := solve(t, must(model(`var x; var y := 0.5; minimize f: abs(x - 0.2) + 2*abs(y) + y;`).WithSet(disc)), nil, nil)
	wantStatus(t, r, lagrangian.Solved)
	wantNear(t, "x", 1e-6, r.X, 0.2, 0)
}

func TestResidualsUseASubgradient(t *testing.T) {
	p := model(kinkCases["diamond"].text)
	if r := must(p.Residuals([]float64{1, 0}, []float64{4})); slices.Max([]float64{r.Violation, r.Stationarity, r.Complementarity}) > 1e-8 {
		t.Errorf("at the solution: %+v", r)
	}
	if r := must(p.Residuals([]float64{0, 1}, []float64{1})); r.Stationarity < 1 {
		t.Errorf("at another corner: %+v", r)
	}
}

func square(v float64) float64 { return v * v }
