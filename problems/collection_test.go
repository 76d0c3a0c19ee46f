package problems_test

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl"
	"github.com/auglag/auglag/problems"
)

// A checkpoint is n and m; f and the violation of the constraints at the start;
// then those two, Σcₖ and Σk·cₖ/m at the point tᵢ = (1 + sin i²)/2. The values
// come from an independent implementation of the collection.
type checkpoint [8]float64

func checkpointOf(t *testing.T, p *lagrangian.Problem) checkpoint {
	t.Helper()
	n, m := p.Dims()
	free, err := p.WithBounds(nil, nil)
	if err != nil {
		t.Fatal(err)
	}
	x := p.Start()
	start, _ := free.Evaluate(x)
	for i := range x {
		x[i] = (1 + math.Sin(float64((i+1)*(i+1)))) / 2
	}
	at, _ := free.Evaluate(x)
	var sum, moment float64
	for k, c := range at.Constraints {
		sum += c
		moment += float64(k+1) * c / float64(m)
	}
	return checkpoint{float64(n), float64(m), start.Objective, start.Violation, at.Objective, at.Violation, sum, moment}
}

func near(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*max(1, math.Abs(want))
}

func compareCheckpoint(t *testing.T, p *lagrangian.Problem, want checkpoint) {
	t.Helper()
	for k, got := range checkpointOf(t, p) {
		if !near(got, want[k], 1e-8) {
			t.Errorf("%s: value %d is %.10g, want %.10g", p.Name(), k, got, want[k])
		}
	}
}

func load(t *testing.T, name string, dataFiles ...string) *lagrangian.Problem {
	t.Helper()
	p, err := problems.Load(name, &ampl.Options{DataFiles: dataFiles})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func solveTo(t *testing.T, p *lagrangian.Problem, want float64) {
	t.Helper()
	tolerance := 1e-6
	if strings.HasPrefix(p.Name(), "cache") {
		tolerance = 1e-5 // a class whose lifetime sticks at 0 gives a KKT point just above the optimum
	}
	r, err := lagrangian.Solve(t.Context(), p, nil, nil)
	if err != nil || r.Status != lagrangian.Solved || !near(r.Objective, want, tolerance) {
		t.Errorf("want %.10g, got %v (%v)", want, r, err)
	}
}

func TestCollectionCheckpoints(t *testing.T) {
	for name, want := range map[string]checkpoint{
		"hard-spheres-3-18":  {55, 171, 0.4172852344, 1.763443168, 0.6731974828, 1.68052447, -7.802798185, -2.465316807},
		"hard-spheres-3-200": {601, 20100, 0.5834831733, 1.606685548, 0.2718850575, 2.4008351, 9414.575274, 4751.871932},
		"hard-spheres-4-250": {1001, 31375, 0.05509927918, 2.88448729, 0.7622315913, 2.207390943, 7368.716222, 3646.027536},
		"balls-3-20":         {61, 380, 3.986313091, 0.9731925388, 0.9883278328, 1.225482967, 2.217711762, -21.95709478},
		"balls-5-50":         {251, 2450, 3.964088765, 0.9779902031, 0.2606931757, 3.379369234, 905.6508597, 857.624871},
		"balls-6-100":        {601, 9900, 3.914000991, 0.964797295, 0.2718850575, 3.811728812, 3604.168965, 3957.15253},
		"contour-100":        {100, 98, 0, 0.7640716819, 159.2724805, 1.711929945, 0.9895231132, 0.2003311128},
		"contour-2000":       {2000, 1998, 0, 0.7808253454, 3308.294494, 1.753364546, -0.1589944272, -0.9580399691},
		"condor-100":         {100, 98, 0, 47.66213536, 298.9428539, 431.1846268, 1197.628506, 481.7312303},
		"condor-500":         {500, 498, 0, 115.9032425, 1508.419913, 10984.02977, 194426.398, 96658.94299},
		"vi8ea":              {23, 30, 26.27564023, 0, -0.438323002, 5759.883835, 7461.057023, 2785.31164},
		"simfock-3-2":        {9, 19, 21.41320428, 2, 7.403446925, 0.9559024458, 0.3508228802, -0.3189791665},
		"simfock-17-8":       {289, 579, 338.9292982, 16, 126.5984485, 7.240225754, 1071.60892, 267.2983669},
	} {
		compareCheckpoint(t, load(t, name), want)
	}
}

// Hard-spheres and Balls are left out: which local minimum a run reaches is chance.
func TestKnownOptima(t *testing.T) {
	for _, e := range problems.All("collection", "classic") {
		if !strings.Contains(e.OptimumNote, "many local minima") {
			solveTo(t, load(t, e.Name), e.Optimum)
		}
	}
}

func TestThesisTables(t *testing.T) {
	corpus := os.Getenv("AUGLAG_CORPUS")
	if corpus == "" {
		t.Skip("AUGLAG_CORPUS is unset, so the thesis's tables are not at hand")
	}
	in := func(name string) string { return filepath.Join(corpus, "collection", name) }

	america := load(t, "america", in("america_regions.txt"), in("america_points.txt"))
	compareCheckpoint(t, america, checkpoint{264, 17, 0, 5.458312076, 21916.95608, 17.69011473, -70.877563, -26.97061927})
	solveTo(t, america, 3.248263439)

	cache := load(t, "cache", in("cache_classes.txt"))
	compareCheckpoint(t, cache, checkpoint{384, 258, -0.9701685465, 0, -0.7931442203, 0.9998981433, -574150496.3, -572038730.4})
	solveTo(t, cache, -0.99967155)
}

func TestStandInsAreLabeledAndOfTheThesisSizes(t *testing.T) {
	for name, want := range map[string]string{
		"america": "america (our own map): 264 variables, 17 constraints",
		"cache":   "cache (look-alike): 384 variables, 258 constraints",
	} {
		if got := load(t, name).String(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestSolvedMapHasTrueProportions(t *testing.T) {
	regions, err := problems.AmericaRegions()
	if err != nil {
		t.Fatal(err)
	}
	r, err := lagrangian.Solve(t.Context(), load(t, "america"), nil, nil)
	if err != nil {
		t.Fatal(err)
	}
	scale := func(region problems.Region) (area float64) {
		for c, a := range region.Corners {
			b := region.Corners[(c+1)%len(region.Corners)]
			area += (r.X[2*a]*r.X[2*b+1] - r.X[2*b]*r.X[2*a+1]) / 2
		}
		return area / region.Area
	}
	for _, region := range regions {
		if ratio := scale(region) / scale(regions[0]); !near(ratio, 1, 1e-6) {
			t.Errorf("%s is drawn %g times too large", region.Name, ratio)
		}
	}
}

func writeFiles(t *testing.T, extension string, texts ...string) (paths []string) {
	t.Helper()
	folder := t.TempDir()
	for k, text := range texts {
		paths = append(paths, filepath.Join(folder, string(rune('a'+k))+extension))
		if err := os.WriteFile(paths[k], []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return paths
}

const trianglePoints = "# index x y\r\n1 0 0\r\n2 1 0\r\n3 0 1\r\n"

func TestOwnData(t *testing.T) {
	const dat = "param points := 3; param regions := 1; param Q: 1 2 := 1 0 0 2 1 0 3 0 1;" +
		"param: real_area corners := 1 7 3; param corner := 1 1 1 1 2 2 1 3 3;"
	plain := load(t, "america", writeFiles(t, ".txt", trianglePoints, "Land 7 3 1 2 3")...)
	compareCheckpoint(t, plain, checkpointOf(t, load(t, "america", writeFiles(t, ".dat", dat)...)))
	if got := plain.String(); got != "america: 6 variables, 1 constraint" {
		t.Errorf("got %q", got)
	}
}

func TestBadTables(t *testing.T) {
	for _, c := range []struct {
		problem string
		tables  []string
		want    string
	}{
		{"america", []string{trianglePoints}, "two tables"},
		{"america", []string{trianglePoints, "# none"}, "b.txt: the table has no rows"},
		{"america", []string{trianglePoints, "Land 7 3 1 2 4"}, "b.txt:1: corner 4"},
		{"america", []string{trianglePoints, "Land 7 4 1 2 3"}, "b.txt:1: want a name"},
		{"america", []string{"1 0 0\n3 1 0", "Land 7 3 1 2 1"}, "a.txt:2: want the index 2"},
		{"cache", []string{"1 2 3\n1 NaN 3"}, `a.txt:2: "NaN" is not`},
		{"cache", []string{"1 2"}, "a.txt:1: want three"},
		{"cache", []string{"1 2 3", "1 2 3"}, "one table"},
	} {
		_, err := problems.Load(c.problem, &ampl.Options{DataFiles: writeFiles(t, ".txt", c.tables...)})
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: error %v, want %q", c.tables, err, c.want)
		}
	}
}

func TestTablesFromASpreadsheet(t *testing.T) {
	want := load(t, "cache", writeFiles(t, ".txt", "0.5 2 3\n4 5 6")...)
	got := load(t, "cache", writeFiles(t, ".csv", "\ufeffTable 3;;\r\n\r\nEll;phi;lambda\r\n3;0,5;2\r\n6;4;5\r\n")...)
	a, _ := want.Evaluate(want.Start())
	if b, err := got.Evaluate(got.Start()); err != nil || a.Objective != b.Objective || a.Objective == 0 {
		t.Errorf("objective %v, want %v: %v", b.Objective, a.Objective, err)
	}
}
