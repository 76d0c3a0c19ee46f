package study_test

import (
	"context"
	"strings"
	"testing"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/study"
)

type renamed struct {
	lagrangian.Method
	name  string
	rules []func()
	self  *renamed
}

func (r renamed) String() string { return r.name }

func TestWrappedAndNestedMethods(t *testing.T) {
	loop := &renamed{Method: lagrangian.Interior{}, name: "loop"}
	loop.self = loop
	local := func(name string, tau float64) lagrangian.Method {
		return lagrangian.Multistart{Starts: 2, Local: lagrangian.Algencan{Name: name, Penalty: lagrangian.SufficientDecrease(tau, 10)}}
	}
	s := small(t)
	s.Problems, s.Methods = s.Problems[:1], []lagrangian.Method{
		renamed{Method: lagrangian.Default{}, name: "mine"},
		struct{ *lagrangian.Algencan }{&lagrangian.Algencan{Rho: 2}},
		renamed{Method: lagrangian.Default{}, name: "rules", rules: []func(){func() {}}},
		loop, local("slow", 0.9), local("quick", 0.1),
	}
	results := run(t, s)
	for _, row := range results.Rows {
		if row.Status != lagrangian.Solved {
			t.Errorf("%+v", row)
		}
	}
	if text := results.String(); !strings.Contains(text, "slow") || !strings.Contains(text, "quick") {
		t.Error(text)
	}
	if reused := run(t, s).Reused; reused != 2 {
		t.Errorf("%d rows were reused, and only the first two can be described in full", reused)
	}
	s.Methods = []lagrangian.Method{renamed{Method: lagrangian.Interior{}, name: "mine"}}
	if run(t, s).Reused != 0 {
		t.Error("the row of another method under the same name was reused")
	}
}

func TestCustomMethodsInAStudy(t *testing.T) {
	s := small(t)
	s.Methods = []lagrangian.Method{
		lagrangian.Custom{Name: "two", Solve: func(_ context.Context, run *lagrangian.Run) error {
			run.Record([]float64{2}, []float64{4})
			return nil
		}},
		lagrangian.Custom{Name: "panics", Solve: func(context.Context, *lagrangian.Run) error { panic("oops") }},
	}
	for _, row := range run(t, s).Rows {
		switch {
		case row.Method == "panics" && (row.Status != 0 || !strings.Contains(row.Message, "oops")),
			row.Method == "two" && ((row.Status == lagrangian.Solved) != (row.Problem == "two") || row.Value(study.Outer) != 1):
			t.Errorf("%+v", row)
		}
	}
	if run(t, s).Reused != 0 {
		t.Error("a row was reused with no Version to vouch for its code")
	}
}
