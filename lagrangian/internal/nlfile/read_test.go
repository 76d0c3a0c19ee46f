package nlfile_test

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/auglag/auglag/lagrangian/internal/nlfile"
)

func TestReadSample(t *testing.T) {
	m := read(t, contents(t, "testdata/sample.nl")).Model
	inf := math.Inf(1)
	c := make([]float64, 5)
	f := m.Functions.NewEvaluator().Values(c, []float64{0.5, -3, 2})
	for what, vectors := range map[string][2][]float64{
		"objective":   {{m.Sense(f)}, {0.5}},
		"rows":        {c, {0.25 + 2 - 40, -10 - math.Sin(0.5) - 4.5, 2.5 - 4.25, -1, 0}},
		"start":       {m.Start, {0.5, -3, 0}},
		"lower":       {m.Lower, {0, -inf, -1}},
		"upper":       {m.Upper, {1, 2.5, inf}},
		"lower sides": {m.RowLower, {-inf, -inf, 0, -1, -inf}},
		"upper sides": {m.RowUpper, {0, 0, 0, 9, inf}},
		"multipliers": {m.StartMultipliers, {0.5, 2, 1.5, 0, 0}},
	} {
		if !slices.EqualFunc(vectors[0], vectors[1], func(a, b float64) bool { return a == b || math.Abs(a-b) < 1e-14 }) {
			t.Errorf("%s: %v, want %v", what, vectors[0], vectors[1])
		}
	}
	if !m.Maximize || m.Variables[2] != "_svar[3]" || m.Rows[0] != "_scon[1]" {
		t.Errorf("maximize %v, %v, %v", m.Maximize, m.Variables, m.Rows)
	}
}

// objectiveFile states a function of x = 2.5 and y = −0.75. Its lines have commas between them.
func objectiveFile(lines string) string {
	return "g3 1 1 0\n 2 0 1 0 0\n 0 1\n 0 0\n 0 2 0\n 0 0 0 1\n 0 0 0 0 0\n 0 0\n 0 0\n 0 0 0 0 0\nO0 0\n" +
		strings.ReplaceAll(lines, ",", "\n") + "\nx2\n0 2.5\n1 -0.75\nb\n3\n3\n"
}

func objectiveAtStart(t *testing.T, data string) float64 {
	m := read(t, data).Model
	return m.Functions.NewEvaluator().Values(nil, m.Start)
}

// The round trips hold the other operators, which the writer uses.
func TestOperatorsThatOnlyOthersWrite(t *testing.T) {
	const yes, no = "o22,v1,v0", "o22,v0,v1"
	for lines, want := range map[string]float64{
		"o1,v0,v1": 3.25, "o4,v0,v1": 0.25, "o55,v0,v1": -3, "o6,v0,v1": 3.25, "o6,v1,v0": 0,
		"o11,3,v0,v1,n0": -0.75, "o12,3,v1,v0,n1": 2.5, "o12,1,v1": -0.75, "o54,1,v0": 2.5,
		"o76,v0,n3": 15.625, "o77,v1": 0.5625, "o78,n4,v0": 32, "o2,s-3,l70000": -210000,
		"o57,o2,v0,n1.011,n2": 2.53, "o58,v1,n1": -0.7, "o57,o2,v0,n15,n-1": 40,
		"o56,o2,v1,n1234,n2": -930, "o56,o1,v0,n2.5,n3": 0,
		"o64,3,n-2,n-0.5,n1,n2,n4,v0": 4, "o64,3,s-2,n-0.5,s1,l2,n4,v1": 0,
		"o28,v0,n2.5": 1, "o29,v0,n2.5": 0, "o29,v0,v1": 1, "o28,v1,v0": 0, "o30,v0,v1": 1, "o34," + yes: 0,
		"o20," + no + "," + yes: 1, "o21," + yes + "," + no: 0, "o73," + no + "," + no: 1, "o73," + yes + "," + no: 0,
		"o70,3," + yes + "," + yes + "," + no: 0, "o71,3," + no + "," + no + "," + yes: 1,
		"o72," + no + "," + no + "," + yes: 1, "o59,3," + yes + "," + no + "," + yes: 2,
	} {
		if got := objectiveAtStart(t, objectiveFile(lines)); !(math.Abs(got-want) <= 1e-12) {
			t.Errorf("%s is %g, want %g", lines, got, want)
		}
	}
}

func TestNumbersAreReadExactly(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		text := rapid.StringMatching(`[-+]?([0-9]{1,12}(\.[0-9]{0,12})?|\.[0-9]{1,20})([eE][-+]?[0-9]{1,2})?`).Draw(rt, "number")
		if got, want := objectiveAtStart(t, objectiveFile("n"+text)), must(strconv.ParseFloat(text, 64))(t); got != want {
			rt.Errorf("read %.17g, want %.17g", got, want)
		}
	})
}

func TestADeepExpressionNeedsNoDeepStack(t *testing.T) {
	const depth = 200_000
	if got := objectiveAtStart(t, objectiveFile(strings.Repeat("o0,v0,", depth)+"n1")); got != 2.5*depth+1 {
		t.Errorf("the sum is %g", got)
	}
}

// binarySample is a problem in the binary form: minimize (x − 3)·7 + 1.5x, from x = 2, with x ≤ 4.
func binarySample(order binary.ByteOrder, arithmetic int) string {
	data := fmt.Appendf(nil, "b3 1 1 0\n 1 0 1 0 0\n 0 1\n 0 0\n 0 1 0\n 0 0 %d 1\n 0 0 0 0 0\n 0 1\n 0 0\n 0 0 0 0 0\n", arithmetic)
	for _, v := range []any{
		[]byte("S"), []int32{0, 1, 4}, []byte("hint"), []int32{0, -5},
		[]byte("O"), []int32{0, 0}, []byte("o"), int32(2), []byte("o"), int32(0), []byte("v"), int32(0),
		[]byte("s"), int16(-3), []byte("l"), int32(7),
		[]byte("x"), []int32{1, 0}, 2.0, []byte("b1"), 4.0, []byte("G"), []int32{0, 1, 0}, 1.5,
	} {
		data, _ = binary.Append(data, order, v)
	}
	return string(data)
}

func TestBothByteOrders(t *testing.T) {
	for arithmetic, order := range []binary.ByteOrder{binary.LittleEndian, binary.LittleEndian, binary.BigEndian} {
		data := binarySample(order, arithmetic)
		if f, upper := objectiveAtStart(t, data), read(t, data).Model.Upper[0]; f != -4 || upper != 4 {
			t.Errorf("%v: the objective is %g and the bound %g", order, f, upper)
		}
	}
}

func TestEveryTruncationIsRefused(t *testing.T) {
	for _, data := range []string{contents(t, "testdata/sample.nl"), binarySample(binary.BigEndian, 2)} {
		for length := range len(data) {
			_, err := nlfile.Read(t.Context(), data[:length], nlfile.Names{}, roomy)
			if e, ok := errors.AsType[*nlfile.Error](err); !ok || e.Line == 0 && !strings.HasPrefix(e.Message, "byte ") {
				t.Fatalf("the first %d bytes of %.1s give %v", length, data, err)
			}
		}
	}
}

func TestFaultsAreNamedWithTheirPlaces(t *testing.T) {
	sample := contents(t, "testdata/sample.nl")
	for _, test := range []struct{ old, new, want string }{
		{"g3 1 1 0", "var x;", "line 1: this is not a .nl file"},
		{"g3 1 1 0", "global x;", "line 1: this is not a .nl file"},
		{"g3 1 1 0", "z3 1 1 0", `line 1: the binary form "z"`},
		{" 3 5 1 1 1", " 3 5 1 1 1 2", "line 2: logical constraints"},
		{" 3 5 1 1 1", " 0 5 1 1 1", "line 2: the model has no variables"},
		{" 3 5 1 1 1", " 3 -5 1 1 1", `line 2: expected the number of constraints, found "-5"`},
		{" 3 5 1 1 1", " 99999999999999999999999 5 1 1 1", "line 2: 99999999999999999999999 is too large"},
		{" 3 5 1 1 1", " 4 5 1 1 1", "line 15: defined variables are numbered from 4"},
		{" 0 0 0 0 0\t# discrete", " 0 0 0 1 0\t#", "line 7: integer and binary variables"},
		{" 9 3", " 10 3", "promises 10 entries in the Jacobian, and the J segments hold 9"},
		{"S0 1 priority", "F0 1 -1 gsl_erf\nS0 1 priority", `line 11: imported functions are not supported, and the model uses "gsl_erf"`},
		{"S0 1 priority", "S0 1 sosno", "line 12: special ordered sets"},
		{"o2\nv0", "o2\nv3", "line 18: the defined variable 3 is used before"},
		{"o2\nv0", "o2\nv4", "line 18: 4 is out of range for a variable"},
		{"o41", "o74", `line 25: the operator "alldiff"`},
		{"o41", "o7", "line 25: there is no operator number 7"},
		{"o41", "o12\n0", "line 26: a list of 0 operands"},
		{"o41", "o64\n3\nn1\nn2\nn3\nn1\nn5", "line 30: breakpoints must not decrease"},
		{"C2\t", "C1\t", "line 27: this segment comes twice"},
		{"O0 1", "O0 2", "line 33: expected 0 to minimize or 1 to maximize"},
		{"0 0.5\n1 -3e0", "0 0,5\n1 -3e0", `line 42: expected a number, found "0,5"`},
		{"1 -3e0", "1 NaN", "line 43: expected a finite number"},
		{"1 40", "1 4 0", `line 45: expected the end of the line, found "0"`},
		{"1 40", "140", `line 45: expected the kind of a bound, from 0 to 4, found "140"`},
		{"1 40", "1", "line 45: expected a number before the end of the line"},
		{"0 -1 9", "0 10 9", "line 48: these limits leave no value"},
		{"0 -1 9", "5 1 4", "line 48: 4 is out of range for a complementary variable"},
		{"k2", "Q2", `line 54: expected the letter of a segment, found "Q2"`},
	} {
		if !strings.Contains(sample, test.old) {
			t.Fatalf("the sample has no %q", test.old)
		}
		_, err := nlfile.Read(t.Context(), strings.Replace(sample, test.old, test.new, 1), nlfile.Names{}, roomy)
		if err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%q gives %v, want %q", test.new, err, test.want)
		}
	}
}

func TestPromisesAllocateNothingLarge(t *testing.T) {
	sample, vast := contents(t, "testdata/sample.nl"), nlfile.Limits{Variables: math.MaxInt, Constraints: math.MaxInt, Terms: math.MaxInt}
	for old, promise := range map[string]string{
		" 3 5 1 1 1": " N 5 1 1 1", "5 1 1 1": "N 1 1 1", "1 1 1": "N 1 1", " 9 3": " N 3", " 1 0 0 0 0": " 1 0 0 N 0",
		"o41": "o54\nN", "o5\n": "o64\nN\n", "J0 3": "J0 N", "x2": "xN", "k2": "kN", "V3 1": "V3 N", "S0 1": "S0 N",
	} {
		data := strings.Replace(sample, old, strings.Replace(promise, "N", "2000000000", 1), 1)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := nlfile.Read(t.Context(), data, nlfile.Names{}, vast)
		runtime.ReadMemStats(&after)
		if allocated := after.TotalAlloc - before.TotalAlloc; err == nil || allocated > 1<<20 {
			t.Errorf("%q gives %v after allocating %d bytes", promise, err, allocated)
		}
	}
}

func TestLimitsAndCancellation(t *testing.T) {
	long := objectiveFile(strings.Repeat("o41,", 10_000) + "v0")
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for want, err := range map[string]error{
		"2 variables; the limit is 1": second(nlfile.Read(t.Context(), long, nlfile.Names{}, nlfile.Limits{Variables: 1})),
		"more than 5000 terms":        second(nlfile.Read(t.Context(), long, nlfile.Names{}, nlfile.Limits{Variables: 2, Constraints: 1, Terms: 5000})),
		"canceled":                    second(nlfile.Read(cancelled, long, nlfile.Names{}, roomy)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// FuzzRead requires an error with a place, or a model that can be evaluated, written and read again.
func FuzzRead(f *testing.F) {
	f.Add(string(must(os.ReadFile("testdata/sample.nl"))(f)))
	f.Add(binarySample(binary.BigEndian, 2))
	f.Add(complementarityFile)
	f.Add(objectiveFile("o35,o70,2,o28,v0,v1,o34,v1,o64,2,n1,n0,n2,v0,o56,v0,n3"))
	for _, text := range samples {
		f.Add(string(must(nlfile.Write(f.Context(), parse(f, text)))(f).Text))
	}
	f.Fuzz(func(t *testing.T, data string) {
		stub, err := nlfile.Read(t.Context(), data, nlfile.Names{}, roomy)
		if err != nil {
			if e, ok := errors.AsType[*nlfile.Error](err); !ok || e.Line == 0 && !strings.HasPrefix(e.Message, "byte ") {
				t.Fatalf("an error without a place: %v", err)
			}
			return
		}
		m := stub.Model
		takeSnapshot(m, m.Start, func(string) float64 { return 1 })
		stub.Answer("", 0, m.Start, make([]float64, len(m.Rows))).Text()
		if w, err := nlfile.Write(t.Context(), m); err == nil {
			must(nlfile.Read(t.Context(), string(w.Text), w.Names, roomy))(t)
		}
	})
}
