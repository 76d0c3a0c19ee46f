package nb

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/study"
)

func TestCachedSolveRunsOnlyWhatHasChanged(t *testing.T) {
	t.Setenv("AUGLAG_CACHE", t.TempDir())
	const text = "param a := 1; var x; minimize f: x^2; subject to c: x >= a;"
	runs := func(p *lagrangian.Problem, m lagrangian.Method, s lagrangian.Settings) (ran bool) {
		s.Progress = func(lagrangian.Iteration) { ran = true }
		if r := CachedSolve(p, m, s); r.Status != lagrangian.Solved || r.Problem != p || len(r.Trace) < 2 {
			t.Fatal(r)
		}
		return ran
	}
	p, plain := Model(text), lagrangian.Algencan{}
	for i, c := range []struct {
		p *lagrangian.Problem
		m lagrangian.Method
		s lagrangian.Settings
	}{
		{p: p, m: plain},
		{p: p},
		{p: p, m: lagrangian.RAlgencan{}},
		{p: p, m: lagrangian.Algencan{Rho: 3}},
		{p: p, m: lagrangian.Algencan{Name: "other"}},
		{p: p, m: plain, s: lagrangian.Settings{KeepInner: true}},
		{p: p, m: plain, s: lagrangian.Settings{WarmStart: &lagrangian.Result{X: []float64{4}}}},
		{p: p, m: plain, s: lagrangian.Settings{WarmStart: &lagrangian.Result{X: []float64{5}}}},
		{p: Must(p.WithStart(3)), m: plain},
		{p: Model(strings.Replace(text, "1", "1.000000000001", 1)), m: plain},
	} {
		if first, second := runs(c.p, c.m, c.s), runs(c.p, c.m, c.s); !first || second {
			t.Errorf("case %d: it ran the first time: %v, and the second: %v", i, first, second)
		}
	}
	if runs(Model(text+" # a remark"), plain, lagrangian.Settings{}) {
		t.Error("a comment made it run again")
	}

	Check(os.WriteFile(Must(cachedResult(p, plain, lagrangian.Settings{})), []byte("spoilt"), 0o600))
	if !runs(p, plain, lagrangian.Settings{}) || runs(p, plain, lagrangian.Settings{}) {
		t.Error("a spoilt file was not replaced")
	}
	// A test is no cell, so nothing vouches for a func.
	withRule := lagrangian.Algencan{Penalty: lagrangian.SufficientDecrease(0.5, 10)}
	for range 2 {
		if !runs(p, withRule, lagrangian.Settings{}) {
			t.Error("a run with a func was reused")
		}
	}
}

func TestCachedStudyReusesItsRows(t *testing.T) {
	cache := t.TempDir()
	t.Setenv("AUGLAG_CACHE", cache)
	s := study.Study{
		Problems: study.Given(Model(cubic)),
		Methods:  []lagrangian.Method{nil, lagrangian.RAlgencan{Regularization: lagrangian.RAlgencanRule}},
	}
	if first, second := CachedStudy(s).Reused, CachedStudy(s).Reused; first != 0 || second != 1 {
		t.Errorf("%d and then %d rows were reused", first, second)
	}
	if ignored := Must(os.ReadFile(filepath.Join(cache, lagrangian.Fingerprint(), ".gitignore"))); string(ignored) != "*\n" {
		t.Errorf(".gitignore has %q", ignored)
	}
}
