package main

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl"
)

// folder holds a solvable model, an infeasible one, a broken one and a table.
func folder(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	for name, text := range map[string]string{
		"disc.mod":   "var x; var y; maximize f: x + y; s.t. disc: x^2 + y^2 <= 2; s.t. side: 2*x <= 0.4;",
		"none.mod":   "var x; var y; minimize f: x; s.t. c: x^2 + y^2 <= -1;",
		"broken.mod": "var x; minimize f: y;",
		"high.tsv":   "name\tf_accepted\ndisc\t1.7;1.8\n",
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func expect(t *testing.T, peer solver, args []string, wants ...string) {
	t.Helper()
	var out strings.Builder
	if err := run(args, &out, peer); err != nil {
		out.WriteString(err.Error())
	}
	for _, want := range wants {
		if !strings.Contains(out.String(), want) {
			t.Errorf("%q is missing from:\n%s", want, &out)
		}
	}
}

// stub is a peer that claims success at the start point, after calling wait.
func stub(wait func(context.Context)) solver {
	return func(p *lagrangian.Problem) (func(context.Context) (outcome, error), func(), error) {
		return func(ctx context.Context) (outcome, error) {
			wait(ctx)
			return outcome{status: solved, x: p.Start()}, nil
		}, func() {}, nil
	}
}

func TestReport(t *testing.T) {
	dir := folder(t)
	expect(t, prepareDefault, []string{dir, "rosenbrock"},
		"of 4 problems, default solved 2 and Ipopt 2", "  broken: ", "  none: default infeasible",
		"over 2 problems\ntime ratio to Ipopt: ")
	expect(t, prepareDefault, []string{filepath.Join(dir, "high.tsv")}, "disc: default worse", "no time ratio")
	expect(t, stub(func(context.Context) {}), []string{dir}, "none: default infeasible, Ipopt violated")
}

func TestCap(t *testing.T) {
	endless := stub(func(ctx context.Context) { <-ctx.Done() })
	expect(t, endless, []string{"-cap", "500ms", "maratos"}, "Ipopt capped", "no time ratio")
	expect(t, endless, []string{"-cap", "500ms", "-count-capped", "maratos"}, "500.000", "time ratio to Ipopt: 0.")
}

func TestBadArguments(t *testing.T) {
	expect(t, prepareDefault, []string{t.TempDir()}, "holds no models")
	expect(t, prepareDefault, []string{"no-such"}, "no problem")
	expect(t, prepareDefault, []string{"-repeats", "0"}, "must be positive")
	expect(t, nil, nil, "built without Ipopt")
}

func TestReduce(t *testing.T) {
	p, err := ampl.Parse(`var x; var y >= 0; minimize f: x + y;
		s.t. low: 2*x >= 1; s.t. both: x + y <= 9; s.t. range: 1 <= 4 - y <= 3;
		s.t. curved: x^2 <= 4; s.t. kinked: abs(y - 50) <= 49; s.t. constant: 0*x <= 1; s.t. clash: y >= 5;`, nil)
	if err != nil {
		t.Fatal(err)
	}
	r, err := reduce(p)
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(r.lower, []float64{0.5, 1}) || !slices.Equal(r.upper, []float64{math.Inf(1), 3}) ||
		!slices.Equal(r.rows, []int{1, 3, 4, 6}) || !slices.Equal(r.entryRows, []int{0, 0, 1, 2, 3}) {
		t.Errorf("%+v", r)
	}
}

func TestIpopt(t *testing.T) {
	if ipopt == nil {
		t.Skip("needs -tags peerbench")
	}
	p, err := ampl.Load(filepath.Join(folder(t), "disc.mod"), nil)
	if err != nil {
		t.Fatal(err)
	}
	const want = 1.6 // at (0.2, 1.4)
	_, o, err := timer{limit: time.Minute, repeats: 1}.compare(p, nil, prepareDefault, ipopt)
	if err != nil || o.status != solved || math.Abs(o.objective-want) > 1e-6 {
		t.Errorf("%+v, %v", o, err)
	}
}
