package theory_test

import (
	"flag"
	"fmt"
	"math/big"
	"math/bits"
	"math/rand/v2"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/auglag/auglag/lagrangian/theory"
)

var randomModels = flag.Int("models", 400, "how many random models to check against exact arithmetic")

func init() { _ = flag.Set("rapid.seed", "1") }

// A polynomial vanishes at the origin. It gives its value and gradient exactly.
type polynomial struct {
	text string
	at   func(x []*big.Rat) (value *big.Rat, gradient []*big.Rat)
}

func mul(a, b *big.Rat) *big.Rat { return new(big.Rat).Mul(a, b) }
func add(a, b *big.Rat) *big.Rat { return new(big.Rat).Add(a, b) }

func linear(coefficients []int) polynomial {
	var terms []string
	for j, c := range coefficients {
		terms = append(terms, fmt.Sprintf("%d*x%d", c, j+1))
	}
	return polynomial{"(" + strings.Join(terms, " + ") + ")", func(x []*big.Rat) (*big.Rat, []*big.Rat) {
		value, gradient := new(big.Rat), []*big.Rat{}
		for j, c := range coefficients {
			gradient = append(gradient, big.NewRat(int64(c), 1))
			value.Add(value, mul(gradient[j], x[j]))
		}
		return value, gradient
	}}
}

// combined returns p·q, or for c ≠ 0 the sum c·p + q.
func combined(c int, p, q polynomial) polynomial {
	text := fmt.Sprintf("(%d*%s + %s)", c, p.text, q.text)
	if c == 0 {
		text = p.text + "*" + q.text
	}
	return polynomial{text, func(x []*big.Rat) (*big.Rat, []*big.Rat) {
		u, du := p.at(x)
		v, dv := q.at(x)
		a, b, value := v, u, mul(u, v)
		if c != 0 {
			a, b = big.NewRat(int64(c), 1), big.NewRat(1, 1)
			value = add(mul(a, u), v)
		}
		gradient := make([]*big.Rat, len(x))
		for j := range x {
			gradient[j] = add(mul(a, du[j]), mul(b, dv[j]))
		}
		return value, gradient
	}}
}

// nullVectors returns a basis of the dependences among the rows in a set.
func nullVectors(rows [][]*big.Rat, set uint) (null [][]*big.Rat) {
	var reduced [][]*big.Rat // each row is followed by its combination of the given ones
	var pivots []int
	for i, given := range rows {
		if set>>i&1 == 0 {
			continue
		}
		n, row := len(given), append([]*big.Rat{}, given...)
		for k := range rows {
			row = append(row, big.NewRat(int64(1<<k>>i&1), 1))
		}
		for k, earlier := range reduced {
			factor := new(big.Rat).Quo(row[pivots[k]], earlier[pivots[k]])
			factor.Neg(factor)
			for j := range row {
				row[j] = add(row[j], mul(factor, earlier[j]))
			}
		}
		pivot := 0
		for row[pivot].Sign() == 0 {
			pivot++
		}
		if pivot < n {
			reduced, pivots = append(reduced, row), append(pivots, pivot)
		} else {
			null = append(null, row[n:])
		}
	}
	return null
}

// positiveCircuits returns the sets that have one dependence, which uses all of
// them and has one sign outside the equalities.
func positiveCircuits(rows [][]*big.Rat, equalities uint) (circuits []uint) {
	for set := range uint(1) << len(rows) {
		null := nullVectors(rows, set)
		if len(null) != 1 {
			continue
		}
		var above, below uint
		for i, w := range null[0] {
			above, below = above|uint(max(w.Sign(), 0))<<i, below|uint(max(-w.Sign(), 0))<<i
		}
		if above|below == set && (above&^equalities == 0 || below&^equalities == 0) {
			circuits = append(circuits, set)
		}
	}
	return circuits
}

// exactPattern applies the definitions to every subset, in rational arithmetic.
// The last function is the objective.
func exactPattern(functions []polynomial, n int, equalities uint) string {
	gradients := func(coordinate func() int64) (rows [][]*big.Rat) {
		x := make([]*big.Rat, n)
		for j := range x {
			x[j] = big.NewRat(coordinate(), 1)
		}
		for _, f := range functions {
			_, gradient := f.at(x)
			rows = append(rows, gradient)
		}
		return rows
	}
	random := rand.New(rand.NewPCG(7, 7))
	here, near := gradients(func() int64 { return 0 }), gradients(func() int64 { return random.Int64N(1e6) })
	all, circuits := uint(1)<<(len(functions)-1)-1, positiveCircuits(here, equalities)

	basis, level, kkt := uint(0), equalities, false
	for i := range functions {
		if larger := basis | equalities&(1<<i); nullVectors(here, larger) == nil {
			basis = larger
		}
	}
	positive := func(set uint) (found bool) {
		for _, c := range circuits {
			found = found || c&set == c
		}
		return found
	}
	for _, c := range circuits {
		if kkt = kkt || c > all; c <= all {
			level |= c
		}
	}
	constant := func(set uint) bool { return len(nullVectors(here, set)) == len(nullVectors(near, set)) }
	crcq, rcrcq, cpld, rcpld := true, true, true, constant(equalities)
	for set := range all + 1 {
		persists := !positive(set) || nullVectors(near, set) != nil
		crcq, cpld = crcq && constant(set), cpld && persists
		rcrcq = rcrcq && (set&equalities != equalities || constant(set))
		rcpld = rcpld && (set&equalities != basis || persists)
	}
	text := ""
	for _, holds := range []bool{nullVectors(here, all) == nil, !positive(all), crcq, rcrcq, cpld, rcpld, constant(level), kkt} {
		text += map[bool]string{true: "h", false: "f"}[holds]
	}
	return text
}

// degenerateModel draws rows that are made of each other, and so tend to be dependent.
func degenerateModel(random *rand.Rand) (text, want string) {
	n, m := 2+random.IntN(3), 2+random.IntN(4)
	fresh := func() polynomial {
		coefficients := make([]int, n)
		for range 1 + random.IntN(2) {
			coefficients[random.IntN(n)] = []int{-1, 1, 2}[random.IntN(3)]
		}
		return linear(coefficients)
	}
	var functions []polynomial
	pick := func() polynomial {
		if len(functions) == 0 || random.IntN(3) == 0 {
			return fresh()
		}
		return functions[random.IntN(len(functions))]
	}
	for range m + 1 {
		f, c := pick(), []int{-1, 1, 1, 2}[random.IntN(4)]
		switch random.IntN(12) {
		case 0, 1:
			f = fresh()
		case 2:
			f = combined(c, f, pick())
		case 3, 4, 5:
			f = combined(-2, f, f)
		case 6:
			f = combined(0, f, fresh())
		case 7:
			f = combined(c, f, combined(0, f, f))
		case 8:
			g := pick()
			f = combined(1, f, combined(0, g, g))
		default:
			f = combined(c, f, combined(0, fresh(), fresh()))
		}
		functions = append(functions, f)
	}
	equalities := random.UintN(1<<m)&random.UintN(1<<m)&random.UintN(1<<m) | random.UintN(2)
	for j := range n {
		text += fmt.Sprintf("var x%d := 0;\n", j+1)
	}
	text += "minimize f: " + functions[m].text + ";\n"
	for i, f := range functions[:m] {
		text += fmt.Sprintf("subject to c%d: %s %s 0;\n", i+1, f.text, []string{"<=", "="}[bits.OnesCount(equalities>>i&1)])
	}
	return text, exactPattern(functions, n, equalities)
}

func brokenImplication(r *theory.PointReport) bool {
	answers := map[string]theory.Answer{}
	for _, v := range r.Qualifications() {
		answers[v.Name] = v.Answer
	}
	for _, arrow := range theory.Implications() {
		from, to := answers[arrow[0]], answers[arrow[1]]
		if from == theory.Holds && to != theory.Holds || to == theory.Fails && from != theory.Fails {
			return true
		}
	}
	return false
}

func TestRandomModelsAgainstExactArithmetic(t *testing.T) {
	seen := map[string]int{}
	for seed := range uint64(*randomModels) {
		random := rand.New(rand.NewPCG(seed, 3))
		text, want := degenerateModel(random)
		seen[want[:7]]++
		for _, text := range []string{text, disguise(text, random, 0)} {
			if r := check(t, text, nil); pattern(r) != want {
				t.Fatalf("seed %d: %s, want %s\n%s%v", seed, pattern(r), want, text, r)
			}
		}
	}
	if len(seen) < 8 {
		t.Errorf("the models show only these of the 11 patterns: %v", seen)
	}
	t.Log(seen)
}

// With any budget and any accuracy the verdicts obey the implications. Running
// out of work may cost a verdict but never reverses one.
func TestNoImplicationIsBroken(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text, want := degenerateModel(rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "model"), 4)))
		starved := check(t, text, &theory.Options{Effort: 1e-6 * float64(rapid.IntRange(1, 1000).Draw(t, "effort"))})
		blurred := check(t, text, &theory.Options{Accuracy: rapid.Float64Range(0, 0.1).Draw(t, "accuracy")})
		if brokenImplication(starved) || brokenImplication(blurred) {
			t.Fatalf("%s%v%v", text, starved, blurred)
		}
		for i, got := range pattern(starved) {
			if got != 'u' && byte(got) != want[i] {
				t.Fatalf("%s, want %s\n%s%v", pattern(starved), want, text, starved)
			}
		}
	})
}

func TestElevenPatternsObeyTheImplications(t *testing.T) {
	names, patterns := []string{"LICQ", "MFCQ", "CRCQ", "RCRCQ", "CPLD", "RCPLD", "CRSC"}, 0
	for set := range 1 << len(names) {
		holds, obeys := map[string]bool{}, true
		for i, name := range names {
			holds[name] = set>>i&1 == 1
		}
		for _, arrow := range theory.Implications() {
			obeys = obeys && (!holds[arrow[0]] || holds[arrow[1]])
		}
		if obeys {
			patterns++
		}
	}
	if patterns != 11 {
		t.Errorf("%d patterns", patterns)
	}
}
