package theory_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/theory"
)

// knownCases returns the text of each model with its verdicts at the start
// point: those of testdata, and the hard ones below.
func knownCases() map[string][2]string {
	cases := map[string][2]string{}
	for _, line := range strings.Split(strings.TrimSpace(string(must(os.ReadFile("testdata/cq.tsv")))), "\n")[1:] {
		fields, want := strings.Split(line, "\t"), ""
		for _, answer := range fields[1:9] {
			want += answer[:1]
		}
		cases[fields[0]] = [2]string{string(must(os.ReadFile("testdata/cq/" + fields[0] + ".mod"))), want}
	}
	maps.Copy(cases, hardCases)
	return cases
}

const origin2, origin3 = "var x1 := 0; var x2 := 0;", "var x1 := 0; var x2 := 0; var x3 := 0;"

// hardCases each defeat some shortcut.
var hardCases = map[string][2]string{
	"a term that rounding hides nearby": {origin2 + `minimize f: -x1 - x2;
		subject to a: x1 + x2 <= 0; subject to b: x1 + x2 + 1e-20*(x1 - x2)^2 <= 0;`, "fhffhhhh"},
	"a tiny term that breaks an equality": {origin2 + `minimize f: x1;
		subject to a: x1 + x2 <= 0; subject to b: x1 + x2 + 1e-30*x1^4 >= 0;`, "ffffffff"},
	"contact of order 15": {origin2 + `minimize f: x2; subject to a: x2 >= 0; subject to b: x2 <= x1^15;`, "fffffffh"},
	"constants that cancel only in decimal": {`var x1 := 1; var x2 := 2; minimize f: x2;
		subject to a: 0.1*x1 + 0.2*x1 - 0.3*x1 <= 0; subject to b: x2 >= 2;`, "ffhhhhhh"},
	"proportional in decimal": {`var x1 := 1; var x2 := 1; minimize f: x1 + 2*x2;
		subject to a: 0.1*x1^2 + 0.2*x2^2 = 0.3; subject to b: 0.3*x1^2 + 0.6*x2^2 = 0.9;`, "ffhhhhhh"},
	"a wedge of angle 1e-9": {origin2 + `minimize f: x1; subject to a: x2 >= 0; subject to b: x2 <= 1e-9*x1;`, "hhhhhhhh"},
	"three sides of a thin wedge": {origin2 + `minimize f: x1;
		subject to a: x2 >= 0; subject to b: x2 <= 1e-9*x1; subject to c: x2 <= 2e-9*x1;`, "fhhhhhhh"},
	"descent along a thin wedge":       {origin2 + `minimize f: -x1; subject to a: x2 >= 0; subject to b: x2 <= 1e-9*x1;`, "hhhhhhhf"},
	"a slope of 1e-10 beside one of 1": {origin2 + `minimize f: x2 + 1e-10*x1; subject to a: x2 >= 0;`, "hhhhhhhf"},
	"equal until a kink": {`var x1 := 0.001; var x2 := 0.001; minimize f: x1 - x2;
		subject to a: abs(x1) - x2 <= 0; subject to b: x2 <= x1;`, "ffhhhhhh"},
	"equal until a branch": {origin2 + `minimize f: x2;
		subject to a: x2 + (if x1 < 0.002 then 0 else x1^2) <= 0; subject to b: x2 >= 0;`, "ffhhhhhh"},
	"a narrow domain in another row": {origin3 + `minimize f: x2; subject to a: x2 >= 0; subject to b: x2 <= x1^9;
		subject to c: x3 + sqrt(1e-8 - x1^2) <= 1e-4; subject to d: x3 + sqrt(1e-8 - x1^2) >= 1e-4;`, "ffffffuh"},
	"logarithms of a product": {`var x1 := 2; var x2 := 0.5; minimize f: x1 + 4*x2;
		subject to a: log(x1) + log(x2) = 0; subject to b: x1*x2 = 1;`, "ffhhhhhh"},
	"a fixed variable":                 {`var x1 >= 1, <= 1, := 1; var x2 := 1; minimize f: x2; subject to a: x2 >= x1^2;`, "ffhhhhhh"},
	"a fixed variable under a tangent": {`var x1 >= 1, <= 1, := 1; var x2 := 0; minimize f: x1; subject to a: x1 + x2^2 <= 1;`, "fffffffh"},
	"an inactive kink":                 {origin2 + `minimize f: x2; subject to a: abs(x1) <= 1; subject to b: x2 >= 0;`, "hhhhhhhh"},
	"an active kink":                   {origin2 + `minimize f: x2; subject to a: abs(x1) <= x2;`, "uuuuuuuu"},
	"a root at zero":                   {origin2 + `minimize f: x2; subject to a: sqrt(x1^2 + x2^2) <= 0;`, "uuuuuuuu"},
	"a kink in the objective":          {origin2 + `minimize f: abs(x1) + x2; subject to a: x2 >= 0;`, "hhhhhhhu"},
	"no constraints":                   {origin2 + `minimize f: x1^2 + x2^2;`, "hhhhhhhh"},
	"a constant row":                   {origin2 + `minimize f: x1; subject to a: x1 - x1 = 0;`, "ffhhhhhf"},
	"a power with a variable exponent": {`var x1 := 2; var x2 := 3; minimize f: x1;
		subject to a: x1^x2 = 8; subject to b: x2*log(x1) = log(8);`, "ffhhhhhf"},
	"an angle and its tangent": {`var x1 := 1; var x2 := 1; minimize f: x1 - x2;
		subject to a: atan(x2/x1) <= atan(1); subject to b: x2 >= x1;`, "fffffffh"},
	"a pole nearby": {`var x1 := 0.001; var x2 := 1000; minimize f: x1*x2;
		subject to a: x2 <= 1/x1; subject to b: x1*x2 >= 1;`, "fffffffh"},
	"steep exponentials": {origin2 + `minimize f: x1 + x2;
		subject to a: exp(80*(x1 + x2)) <= 1; subject to b: exp(-80*(x1 + x2)) <= 1;`, "ffhhhhhh"},
	"far from the origin": {`var x1 := 1e6; var x2 := 1e6; minimize f: x1;
		subject to a: x2 >= 1e6; subject to b: x2 <= 1e6 + (x1 - 1e6)^3;`, "ffffffff"},
	"two flat functions of one variable": {origin2 + `minimize f: x1 + x2;
		subject to a: (x1 + x2)^2 <= 0; subject to b: (x1 + x2)^3 = 0; subject to c: sin(x1 + x2) = 0;`, "fffhfhhh"},
	"a circuit of three among five": {origin3 + `minimize f: x3; subject to a: x1 <= 0; subject to b: x2 <= 0;
		subject to c: x1 + x2 + x3^2 <= 0; subject to d: x3 <= 0; subject to e: x1 + 2*x2 + 3*x3 <= 0;`, "fhffhhhf"},
}

func TestKnownCases(t *testing.T) {
	for name, c := range knownCases() {
		for seed := range uint64(5) {
			if r := check(t, c[0], &theory.Options{Seed: seed + 1}); pattern(r) != c[1] {
				t.Errorf("%s, seed %d: %s, want %s\n%v", name, seed+1, pattern(r), c[1], r)
				break
			}
		}
	}
}

var (
	declaration = regexp.MustCompile(`var (x\d+)([^;]*?),? := ([^;]+);`)
	boundClause = regexp.MustCompile(`([<>]=) ([^,]+)`)
	objective   = regexp.MustCompile(`minimize f: ([^;]+);`)
	constraint  = regexp.MustCompile(`subject to \w+: ([^;]+) (<=|>=|=) ([^;]+);`)
	variable    = regexp.MustCompile(`x\d+`)
)

// disguise rewrites a model with its bounds as rows, the rows shuffled and scaled
// by up to 1e±7, and its variables turned and shifted. It moves the start by offset.
func disguise(text string, random *rand.Rand, offset float64) string {
	var rows [][]string
	declared := declaration.FindAllStringSubmatch(text, -1)
	for _, v := range declared {
		for _, bound := range boundClause.FindAllStringSubmatch(v[2], -1) {
			rows = append(rows, []string{"", v[1], bound[1], bound[2]})
		}
	}
	rows = append(rows, constraint.FindAllStringSubmatch(text, -1)...)
	random.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })

	n := len(declared)
	turn := mat.NewDense(n, n, nil)
	turn.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, turn)
	var qr mat.QR
	qr.Factorize(turn)
	qr.QTo(turn)

	var out strings.Builder
	start, inY := make([]float64, n), map[string]string{}
	for j := range start {
		start[j] = 4*random.Float64() - 2
		fmt.Fprintf(&out, "var y%d := %v;\n", j, start[j]+offset*(2*random.Float64()-1))
	}
	for i, v := range declared {
		shift := must(strconv.ParseFloat(v[3], 64))
		for j := range start {
			inY[v[1]] += fmt.Sprintf("%v*y%d + ", turn.At(i, j), j)
			shift -= turn.At(i, j) * start[j]
		}
		inY[v[1]] = fmt.Sprintf("(%s%v)", inY[v[1]], shift)
	}
	fmt.Fprintln(&out, objective.FindString(text))
	for i, row := range rows {
		scale := math.Pow(10, 14*random.Float64()-7)
		fmt.Fprintf(&out, "subject to r%d: %v*(%s) %s %[2]v*(%[5]s);\n", i, scale, row[1], row[2], row[3])
	}
	return variable.ReplaceAllStringFunc(out.String(), func(name string) string { return inY[name] })
}

func TestVerdictsSurviveScalingOrderAndRotation(t *testing.T) {
	for name, c := range knownCases() {
		for seed := range uint64(20) {
			text := disguise(c[0], rand.New(rand.NewPCG(seed, 1)), 0)
			if r := check(t, text, nil); pattern(r) != c[1] {
				t.Errorf("%s, seed %d: %s, want %s\n%s%v", name, seed, pattern(r), c[1], text, r)
				break
			}
		}
	}
}

// With the model hidden in Go functions, verdicts may be lost but not reversed.
func TestKnownCasesAsGoFunctions(t *testing.T) {
	for name, c := range knownCases() {
		if _, hard := hardCases[name]; hard {
			continue // several are below what differences can see
		}
		p := model(c[0])
		d := lagrangian.Definition{Start: p.Start()}
		d.Lower, d.Upper = p.Bounds()
		d.Objective.Func = func(x []float64) float64 { return must(p.Evaluate(x)).Objective }
		lower, _ := p.Sides()
		for i := range lower {
			row := lagrangian.Function{Func: func(x []float64) float64 { return must(p.Evaluate(x)).Constraints[i] }}
			if lower[i] == 0 {
				d.Equalities = append(d.Equalities, row)
			} else {
				d.Inequalities = append(d.Inequalities, row)
			}
		}
		r := theory.Check(must(lagrangian.NewProblem(d)), nil, nil)
		for i, got := range pattern(r) {
			if got != 'u' && byte(got) != c[1][i] {
				t.Errorf("%s: %s, want %s\n%v", name, pattern(r), c[1], r)
				break
			}
		}
	}
}

func TestVerdictsSurviveAnErrorInThePoint(t *testing.T) {
	for name, c := range knownCases() {
		if _, hard := hardCases[name]; hard {
			continue // several are about distances below the error
		}
		for seed := range uint64(10) {
			text := disguise(c[0], rand.New(rand.NewPCG(seed, 2)), 1e-9)
			if r := check(t, text, &theory.Options{Accuracy: 1e-8}); pattern(r) != c[1] {
				t.Errorf("%s, seed %d: %s, want %s\n%s%v", name, seed, pattern(r), c[1], text, r)
				break
			}
		}
	}
}
