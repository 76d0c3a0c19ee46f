package callsite

import (
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
)

// digest hashes a cell in which the calls under way are marked, the innermost first, as "// in f".
func digest(t *testing.T, cell string) (string, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "main.go")
	source := `package main; import ("os"; "math/rand/v2"; "example.com/mine"; "` + module + `lagrangian/theory")` + "\n" + cell
	if err := os.WriteFile(path, []byte(source), 0o600); err != nil {
		t.Fatal(err)
	}
	var stack []runtime.Frame
	for i, line := range strings.Split(source, "\n") {
		if _, function, marked := strings.Cut(line, "// in "); marked {
			stack = append(stack, runtime.Frame{Function: "main." + function, File: path, Line: i + 1})
		}
	}
	return Digest(stack)
}

const (
	direct = `const eta = 10
type rule struct{}
func (rule) next(rho float64) float64 { return eta * rho }
func unused() int { return 1 }
func main() {
	tau := 0.5
	r := solve(rule{}.next, tau) // in main
	draw(r, "red")
}`
	shared = `func run() any {
	return solve(func() int { return 1 }) // in run
}
func main() {
	title := "a"
	draw(run(), title) // in main
}`
)

func TestOnlyWhatLeadsToTheCallCounts(t *testing.T) {
	withParameter := strings.Replace(shared, "func run()", "func run(v any)", 1)
	withLiteral, withVariable := strings.Replace(withParameter, "(run()", "(run(7)", 1), strings.Replace(withParameter, "(run()", "(run(title)", 1)
	withGlobal := "var g string\n" + strings.NewReplacer("return 1", "return len(g)", `title := "a"`, `g = "a"`).Replace(shared)
	for _, c := range []struct {
		cell, from, to string
		same           bool
	}{
		{direct, `"red"`, `"blue"`, true},
		{direct, "return 1", "return 2", true},
		{direct, "tau := 0.5", "\n\ttau   :=   0.5 /* a remark */", true},
		{direct, "0.5", "0.6", false},
		{direct, "= 10", "= 2", false},
		{direct, "eta * rho", "eta + rho", false},
		{direct, "func unused()", "func init()", false},
		{shared, `"a"`, `"b"`, true},
		{shared, "return 1", "return 2", false},
		{withLiteral, `"a"`, `"b"`, true},
		{withLiteral, "7", "8", false},
		{withVariable, `"a"`, `"b"`, false},
		{withGlobal, `"a"`, `"b"`, false},
	} {
		before, err := digest(t, c.cell)
		after, errAfter := digest(t, strings.Replace(c.cell, c.from, c.to, 1))
		if err != nil || errAfter != nil || (before == after) != c.same {
			t.Errorf("%s → %s: the same is %v, with the errors %v and %v, in\n%s", c.from, c.to, before == after, err, errAfter, c.cell)
		}
	}
}

func TestCodeThatTheSourceDoesNotDetermineIsRefused(t *testing.T) {
	for value, want := range map[string]string{
		`os.Getenv("TAU")`: "os.Getenv", "rand.Float64()": "Float64", "mine.Tau": "mine.Tau",
		"rand.New(rand.NewPCG(1, 2)).Float64()": "", "theory.Condition": "",
	} {
		_, err := digest(t, strings.Replace(direct, "0.5", value, 1))
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", value, err)
		}
	}
	for _, cell := range []string{
		strings.Replace(shared, "// in main", "", 1), // on a goroutine of its own
		"func main() { taus := map[int]int{}\nfor _, tau := range taus {\nsolve(tau) // in main\n}}",
	} {
		if _, err := digest(t, cell); err == nil {
			t.Errorf("no error for\n%s", cell)
		}
	}
}

func TestAFileThatTheCodeNamesCounts(t *testing.T) {
	t.Chdir(t.TempDir())
	seen := map[string]bool{}
	for _, data := range []string{"1", "2", "1"} {
		if err := os.WriteFile("tau.csv", []byte(data), 0o600); err != nil {
			t.Fatal(err)
		}
		d, _ := digest(t, strings.Replace(direct, "0.5", `load("tau.csv")`, 1))
		seen[d] = true
	}
	if len(seen) != 2 {
		t.Errorf("two contents gave %d hashes", len(seen))
	}
}

func TestOurPackagesOutsideTheFingerprintAreHashed(t *testing.T) {
	var texts []string
	err := addSource("lagrangian/theory", &texts)
	if err != nil || !slices.ContainsFunc(texts, func(text string) bool { return strings.Contains(text, "func Condition(") }) {
		t.Errorf("%d files, %v", len(texts), err)
	}
}
