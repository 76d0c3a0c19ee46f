package ampl_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

var inf = math.Inf(1)

func parse(tb testing.TB, text string, opts *ampl.Options) *lagrangian.Problem {
	tb.Helper()
	p, err := ampl.Parse(text, opts)
	if err != nil {
		tb.Fatal(err)
	}
	return p
}

func atStart(tb testing.TB, p *lagrangian.Problem) lagrangian.Values {
	tb.Helper()
	v, err := p.Evaluate(p.Start())
	if err != nil {
		tb.Fatal(err)
	}
	return v
}

func near(a, b float64) bool { return scalar.EqualWithinAbsOrRel(a, b, 1e-13, 1e-13) }

// arithmetic lists expressions in a = 2, b = 3 and c = −4, with their values.
var arithmetic = []struct {
	text string
	want float64
}{
	{"-a^2", -4}, {"c^2", 16}, {"a^b^2", 512}, {"a**b", 8}, {"a^-1*b", 1.5}, {"a^-a^2", 1.0 / 16}, {"c^0", 1},
	{"(a-2)^b", 0}, {"(a-2)^0", 1}, {"a - b - c", 3}, {"c / a / a", -1}, {"a * -b", -6}, {"a - -b + +c", 1},
	{"1. + .5 + 1D+1 + 2d-1 + 1e1*a", 31.7}, {"7 div a", 3}, {"-7 div a", -3}, {"7 mod b", 1}, {"-7 mod b", -1},
	{"7.5 mod a", 1.5}, {"a less b", 0}, {"b + b less a + 1", 5},
	{"sum{i in 1..3} i*a + b", 15}, {"sum{i in 1..3} a/i*i - 1", 5}, {"12 / sum{i in 1..3} i * a", 1},
	{"a * sum{i in 1..2, j in i..3} j", 22}, {"-sum{i in 1..0} a", 0}, {"prod{i in 1..3} (a+i) + 1", 61},
	{"prod{i in 1..0} a", 1}, {"min{i in 1..3} (a-i)^2 + 1", 1}, {"max{i in 1..3} c*i", -4},
	{"min(a, b, c)", -4}, {"max(a, b, c, -Infinity)", 3}, {"max(a)", 2},
	{"1 + if a > 1 then b else c + 10", 4}, {"1 + if a < 1 then b else c + 10", 7}, {"if a < 1 then b", 0},
	{"if a = 1 then 1 else if a == 2 then 2 else 3", 2}, {"if a != 2 or b <> 3 then 1 else 2", 2},
	{"if 0 <= b <= a then 1 else 2", 2}, {"if c < a < b then 1 else 2", 1}, {"if a >= 2 && !(b > 3) then 1", 1},
	{"if not a > 2 and b > 3 then 1 else 2", 2}, {"if a > 2 and b > 3 || c < 0 then 1", 1}, {"if a - 2 then 1 else 2", 2},
	{"if c > 0 then log(c) else b", 3}, {"if a > 0 then b else sqrt(-1)", 3},
	{"if exists{i in 1..3} a = i then 1", 1}, {"if forall{i in 1..3} a >= i then 1", 0},
	{"abs(c) + sqrt(-c) + exp(log(a)) + log10(50*a)", 10}, {"sin(a)^2 + cos(a)^2 + tan(atan(b))", 4},
	{"asin(1/a) + acos(1/a)", math.Pi / 2}, {"atan2(a, -a)", 3 * math.Pi / 4},
	{"asinh(sinh(a)) + acosh(cosh(b)) + atanh(tanh(1/a))", 5.5},
	{"floor(-b/a) + 10*ceil(b/a) + 100*round(b/a) + 1000*trunc(-b/a)", -782},
	{"round(a/b, 2)", 0.67}, {"trunc(a/b, 2)", 0.66}, {"round(1234*a, -2)", 2500},
	{"<<1; 10, 20>> a", 30}, {"<<-1, 1; 3, 2, 1>> c", -11}, {"<<1; 10, 20>> (b, 2)", 20}, {"<<; 5>> a", 10},
	{"<<{i in 1..2} i; {i in 0..2} i^2>> b + 1", 6},
	{"a /* one\n two */ + b # three\n", 5},
}

// Arithmetic is done at once on params, and compiled on variables.
func TestArithmetic(t *testing.T) {
	for _, kind := range []string{"param", "var"} {
		declarations := strings.ReplaceAll("var x; K a := 2; K b := 3; K c := -4;", "K", kind)
		for _, test := range arithmetic {
			t.Run(kind+" "+test.text, func(t *testing.T) {
				p := parse(t, declarations+"minimize f: "+test.text+";", nil)
				if got := atStart(t, p).Objective; !near(got, test.want) {
					t.Errorf("got %v, want %v", got, test.want)
				}
			})
		}
	}
}

// setExpressions lists sets, with the subscripts that they give.
var setExpressions = map[string]string{
	"1..3": "1 2 3", "3..1 by -1": "3 2 1", "1..2*3 by 2": "1 3 5", "0..1 by 0.5": "0 0.5 1", "1..2.5": "1 2",
	"{3, 1, 3}": "3 1", "3, 1": "3 1", "{}": "", "'a', \"it's\"": "'a' 'it''s'",
	"A": "1 2 3", "A union B": "1 2 3 4", "A inter B": "2 3", "A diff B": "1", "A symdiff B": "1 4",
	"B diff A union {7}": "4 7", "{7} union A inter B": "7 2 3", "A inter interval(1, 9]": "2 3",
	"1..2, 5..6": "1,5 1,6 2,5 2,6", "{1} cross {2} cross 3..4": "1,2,3 1,2,4",
	"i in A, j in B: i > j": "3,2", "i in 1..2, i..2": "1,1 1,2 2,2", "i in A: i not in B": "1",
	"i in A: (i, i+1) in E": "1 2", "i in A: {i} within B": "2 3", "i in A: i in [1.5, 2]": "2",
	"i in 0..4: i/2 in Integers": "0 2 4", "i in 0..9: i in (A symdiff B) union {9}": "1 4 9",
	"E": "1,2 2,3 1,3", "(i,j) in E: j = 3": "2,3 1,3", "(1,j) in E": "2 3", "i in 2..3, (k,i) in E": "2,1 3,2 3,1",
	"(i,3) in A cross B": "1 2 3", "{(1,'a'), (2,'b')}": "1,'a' 2,'b'",
	"setof{(i,j) in E} i": "1 2", "setof{(i,j) in E} (j, i+j)": "2,3 3,5 3,4", "setof{i in 1..2} 'n' & i": "'n1' 'n2'",
	"union{i in 1..2} N[i]": "2 3", "inter{i in 1..2} N[i]": "3", "if card(E) = 3 then B else A": "2 3 4",
	"W": "'mon' 'tue' 'wed'", "w in W: w < 'tue'": "'mon'", "w in W: ord(w) > 1": "'tue' 'wed'",
	"first(W), last(W), member(2, W)": "'mon' 'wed' 'tue'", "setof{w in W} next(w)": "'tue' 'wed' 'mon'",
	"setof{i in A: i > 1} prev(i)": "1 2", "prevw(1, A), next(1, A, 2) + 1, prev(3, A, 2), ord0(9, A)": "3 4 1 0",
	"R": "3 2 1", "F[3]": "1 2 3 4 5 6 7 8",
	"j in 1..1e12: 5 <= j < 8 and j != 6": "5 7", "j in 1..1e12: j = 1e11": "100000000000",
	"i in 1..3, j in 1..3: j > i": "1,2 1,3 2,3", "j in 5..1 by -1: j <= 2": "2 1", "j in 1..9: 3 >= j": "1 2 3",
	"j in 1..4: j >= 5 - j": "3 4", "j in 0..3 by 0.5: 1.2 < j and 2 >= j": "1.5 2",
}

const setDeclarations = `set A := 1..3; set B := {2, 3, 4}; set E within A cross B := {(1,2), (2,3), (1,3)};
	set N{i in A} := {(i,j) in E}; set W circular := {'mon', 'tue', 'wed'}; set R ordered by reversed A := {1, 3, 2};
	set F{k in 0..3} := if k = 0 then {1} else F[k-1] union setof{i in F[k-1]} i + 2^(k-1); var y;`

func TestSets(t *testing.T) {
	for text, want := range setExpressions {
		t.Run(text, func(t *testing.T) {
			names := parse(t, setDeclarations+"var x{"+text+"};", nil).Variables()[1:]
			if got := strings.NewReplacer("x[", "", "]", "").Replace(strings.Join(names, " ")); got != want {
				t.Errorf("got %s, want %s", got, want)
			}
		})
	}
}

// starts lists models, with the start points that they give.
var starts = []struct {
	name, text string
	want       []float64
}{
	{"data comes later", "param n; param a = 2*n; var x{i in 1..n} := a+i; data; param n := 2;", []float64{5, 6}},
	{"recursion", "param f{i in 0..9} := if i < 2 then i else f[i-1] + f[i-2]; var x := f[9];", []float64{34}},
	{"default", "param a{i in 1..3} default -i; var x{i in 1..3} := a[i]; data; param a := 2 7;", []float64{-1, 7, -3}},
	{"vast default", "param a{1..1e7, 1..1e7} default 1; var x{i in 1..2} := a[i,i]; let a[2,2] := 5;", []float64{1, 5}},
	{"checks", "param n integer, > 0, in 1..9, != 2 := 3; param b binary default 1; var x := n+b; check n > b;", []float64{4}},
	{"symbolic", "set S; param s symbolic in S; var x{i in S} := if i = s then 1; data; set S := a 'b c'; param s := 'b c';", []float64{0, 1}},
	{"common names", "param diff := 1; param first := 2; param sum := 3; param obj := 4; param min := 5; var x := diff + first*sum + min(obj, min);", []float64{11}},
	{"a dummy hides a param", "param i := 9; var x{i in 1..2} := i; var y := i;", []float64{1, 2, 9}},
	{"precision", "var x := precision(2/3, 3); var y := trunc(1.15, 2);", []float64{0.667, 1.15}},
	{"Greek", "param ρ := 2; var θ := ρ;", []float64{2}},
	{"alias", `param a "a cost" := 2; var x 'level' := a;`, []float64{2}},

	{"list", "var x{1..2, 1..2}; data; var x := 1 1 -1, 1 2 +2.5, 2 1 1D1 2 2 .;", []float64{-1, 2.5, 10, 0}},
	{"list with bare commas", "var x{1..2}; data; var x := 1,5,2,6;", []float64{5, 6}},
	{"equals sign", "param a{1..2}; param b; var x{i in 1..2} := a[i]+b; data; param a = 1 3 2 4; data; param b 1;", []float64{4, 5}},
	{"table", "var x{1..2, 1..3}; data; var x : 1 2 := 1 1 2  2 4 5 : 3 := 1 3  2 6;", []float64{1, 2, 3, 4, 5, 6}},
	{"transposed", "var x{1..2, 1..3}; data; var x (tr) : 1 2 := 1 1 4  2 2 5  3 3 6;", []float64{1, 2, 3, 4, 5, 6}},
	{"[tr]", "var x{1..2, 1..1}; data; var x[tr]: 1 2 := 1 7 8;", []float64{7, 8}},
	{"slices", "var x{1..2, 1..2, 1..2}; data; var x := [1,*,*]: 1 2 := 1 1 2  2 3 4 [2,1,*] 1 5 2 6 [2,2,1] 7 [2,*,*] (tr): 2 := 2 8;",
		[]float64{1, 2, 3, 4, 5, 6, 7, 8}},
	{"two row labels", "var x{1..2, 1..1, 1..2}; data; var x: 1 2 := 1 1 5 6  2 1 7 8;", []float64{5, 6, 7, 8}},
	{"default in data", "param a{1..3}; var x{i in 1..3} := a[i]; data; param a default 9 := 2 1;", []float64{9, 1, 9}},
	{"columns", "set I; param a{I}; param b{I}; var x{i in I} := a[i]*b[i]; data; param default 5 : I: a, b := p 1 2  q-1 3 .;", []float64{2, 15}},
	{"columns of pairs", "set E dimen 2; param c{E}; var x{(i,j) in E} := c[i,j]; data; param: E: c := a b 1  b a 2;", []float64{1, 2}},
	{"columns with a variable", "param a{1..2}; var x{1..2}; data; param: a x := 1 0 3  2 0 4;", []float64{3, 4}},
	{"set of pairs", "set E dimen 2; var x{(i,j) in E} := 10*i+j; data; set E := (1,2) 3 4, (5,*) 6 7;", []float64{12, 34, 56, 57}},
	{"set as a table", "set E dimen 2; var x{(i,j) in E} := 10*i+j; data; set E: 1 2 := 1 - +  2 + -;", []float64{12, 21}},
	{"indexed set", "set S{1..2}; var x{i in 1..2} := card(S[i]); data; set S[1] := 1,2,3; set S[2] := ;", []float64{3, 0}},
	{"declaration after data", "param a; var x; data; param a := 1; let x := a; param b := 2*a; let x := x+b;", []float64{3}},
	{"data after a command", "param a; var x := a; var y; data; let y := 1; param a := 2;", []float64{2, 1}},
	{"model again", "param a; data; param a := 2; model; var x := a;", []float64{2}},

	{"let is simultaneous", "var x{i in 1..3} := i; let {i in 2..3} x[i] := x[i-1];", []float64{1, 1, 2}},
	{"for is not", "var x{i in 1..3} := i; for {i in 2..3} let x[i] := x[i-1];", []float64{1, 1, 1}},
	{"let reaches dependents", "param a default 1; param b := 2*a; param c := b+1; var x; var y; let x := c; let a := 5; let y := c;", []float64{3, 11}},
	{"let reaches domains", "param n default 1; var x{i in 1..n} := i; let x[1] := 7; let n := 3; let x[3] := 9;", []float64{7, 2, 9}},
	{"let on a set", "set S default {}; var x{i in S} := i; for {i in 1..5: i mod 2 = 1} let S := S union {i};", []float64{1, 3, 5}},
	{"let reads a defined variable", "var x := 2; var y = x^2; let x := y; let x := y;", []float64{16}},
	{"repeat", "var x := 1; var y; repeat { let x := 2*x } while x < 9; repeat until y >= 3 { let y := y+1; }", []float64{16, 3}},
	{"break and continue", `var x; for outer {i in 1..9} { if i = 2 then continue; else if i = 5 then break;
		for {j in 1..9} { if j > 2 then continue outer; let x := x+i; } let x := 1000; }`, []float64{16}},
	{"skipped commands", `reset; option solver "ipopt"; option o $o" convex;";; var x := 1; display x; solve;
		display x.val, _varname > out.txt; for {i in 1..2} { printf "%d;\n", i; if x.lb > 0 then { print x; } }
		if x > 0 then print 1; else print 2; check x.rc = 0; end; var y;`, []float64{1}},
	{"a skipped command ends a block", "var x; for {i in 1..2} { let x := x+i; display {j in 1..i} j } let x := 2*x;", []float64{6}},
	{"data after solve", "param a; var x := a; solve; display x; data; param a := 4; end;", []float64{4}},
}

func TestStartPoints(t *testing.T) {
	for _, test := range starts {
		t.Run(test.name, func(t *testing.T) {
			if got := parse(t, test.text, nil).Start(); !floats.EqualFunc(got, test.want, near) {
				t.Errorf("got %v, want %v", got, test.want)
			}
		})
	}
}

func TestBounds(t *testing.T) {
	p := parse(t, `
		param lo{i in 1..2} := -i;
		var a; var b, >= 1, <= 2,; var c{i in 1..2} >= lo[i] <= -lo[i] := 9; var d in [0, 5] >= 1;
		var e >= -Infinity, <= Infinity; var f >= 0 := 3; var g{1..3} := 4; var defined = a + b;
		fix f; fix g; unfix g[2]; fix g[3] := 5;`, nil)
	lower, upper := p.Bounds()
	if want := strings.Fields("a b c[1] c[2] d e f g[1] g[2] g[3]"); !slices.Equal(p.Variables(), want) {
		t.Errorf("variables %v, want %v", p.Variables(), want)
	}
	if want := []float64{-inf, 1, -1, -2, 1, -inf, 3, 4, -inf, 5}; !slices.Equal(lower, want) {
		t.Errorf("lower %v, want %v", lower, want)
	}
	if want := []float64{inf, 2, 1, 2, 5, inf, 3, 4, inf, 5}; !slices.Equal(upper, want) {
		t.Errorf("upper %v, want %v", upper, want)
	}
}

func TestRows(t *testing.T) {
	p := parse(t, `
		var x := 5; var y = x^2;
		maximize f: y;
		subject to eq: x == 2;
		subj to le: x <= y;
		s.t. ge: x >= 1;
		both: 1 <= 2*x <= 3;
		down{i in 1..3}: 9 >= x >= i;
		s.t. free: x <= Infinity;
		s.t. never{if 1 > 2}: x = 0;
		s.t. once{if 1 < 2}: 0 = 0;
		drop down; restore down[2];`, nil)
	lower, upper := p.Sides()
	v := atStart(t, p)
	if want := strings.Fields("eq le ge both down[2] free once"); !slices.Equal(p.Constraints(), want) {
		t.Fatalf("constraints %v, want %v", p.Constraints(), want)
	}
	for _, test := range [][2][]float64{
		{v.Constraints, {3, -20, -4, 10, 5, 0, 0}},
		{lower, {0, -inf, -inf, 1, 2, -inf, 0}},
		{upper, {0, 0, 0, 3, 9, inf, 0}},
	} {
		if !slices.Equal(test[0], test[1]) {
			t.Errorf("got %v, want %v", test[0], test[1])
		}
	}
	if !p.Maximizes() || v.Objective != 25 {
		t.Errorf("maximizes %v with objective %v, want true and 25", p.Maximizes(), v.Objective)
	}
}

func TestChoiceOfObjective(t *testing.T) {
	const model = "var x := 1; minimize f: x; maximize g{i in 2..3}: i*x;"
	for command, want := range map[string]float64{"objective f;": 1, "objective g[3];": 3, "drop g;": 1, "drop f; drop g;": 0} {
		if got := atStart(t, parse(t, model+command, nil)).Objective; got != want {
			t.Errorf("%s gives %v, want %v", command, got, want)
		}
	}
}

// Each model starts at its solution, with the dual that AMPL would report: the
// derivative of the optimal value by the constant side.
func TestDualsBecomeMultipliers(t *testing.T) {
	for _, text := range []string{
		"minimize f: 2*x; s.t. c := 2: x >= 1;",
		"minimize f: 2*x; s.t. c := 2: 1 <= x;",
		"minimize f: 2*x; s.t. c := 2: 1 = x;",
		"minimize f: -2*x; s.t. c := -2: 1 >= x;",
		"maximize f: 2*x; s.t. c: x <= 1; let c := 2;",
		"minimize f: 2*x; s.t. c: 3 >= x >= 1; data; var c := 2;",
	} {
		p := parse(t, "var x := 1;"+text, nil)
		r, err := p.Residuals(p.Start(), (*nlp.Handle)(p).Model().StartMultipliers)
		if err != nil || r != (lagrangian.Residuals{}) {
			t.Errorf("%s: residuals %+v, %v", text, r, err)
		}
	}
}

func TestParams(t *testing.T) {
	for _, declaration := range []string{
		"param n;", "param n := 2;", "param n default 2;", "param n; data; param n := 2; model;", "param n; let n := 2;",
	} {
		p := parse(t, declaration+"param m := n+1; var x{1..m};", &ampl.Options{Params: map[string]float64{"n": 4}})
		if n, _ := p.Dims(); n != 5 {
			t.Errorf("%s gives %d variables, want 5", declaration, n)
		}
	}
}

// A recurrence may be far deeper than a stack, and run in either direction.
func TestDeepRecurrences(t *testing.T) {
	p := parse(t, `
		param n := 100000;
		param up{i in 0..n} := if i = 0 then 0 else up[i-1] + 1;
		param down{i in 0..n} := if i = n then up[n] else sum{k in 1..1} down[i+k] + 1;
		var x := 1;
		var y{i in 0..n} = if i = 0 then x else y[i-1] + x;
		minimize f: down[0]*x + y[n];`, nil)
	if got := atStart(t, p).Objective; got != 300001 {
		t.Errorf("got %v, want 300001", got)
	}
}
