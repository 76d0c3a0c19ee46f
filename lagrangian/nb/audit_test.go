package nb

import (
	"strings"
	"testing"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/theory"
)

func TestReportsShowWhatMattersAndFoldTheRest(t *testing.T) {
	p := Model(`var x := 1; var y := 1; minimize f: x; s.t. floor: y >= 0; s.t. roof: y <= x^3;`).WithName("<b>cusp")
	auditOf := func(method lagrangian.Method) *theory.RunReport {
		return theory.Audit(p, Must(lagrangian.Solve(t.Context(), p, method, &lagrangian.Settings{Feasibility: 1e-8})))
	}
	audit := auditOf(lagrangian.Algencan{})
	for _, c := range []struct {
		report        any
		shown, hidden string
	}{
		{audit, "because CPLD fails", "ρ grows exactly when"},
		{audit.Finding("1.3.2"), "x* satisfies CPLD", "ρ grows exactly when"},
		{audit.Point, "∇floor + ∇roof = 0", "it would imply CRSC"},
		{auditOf(lagrangian.Penalty{}), "not applicable", "it would imply CRSC"},
	} {
		o := outputOf(c.report)
		open, rest, _ := strings.Cut(o.html, "<details")
		if !strings.Contains(open, c.shown) || strings.Contains(open, c.hidden) || !strings.Contains(rest, c.hidden) ||
			!strings.Contains(o.text, c.hidden) || strings.Contains(o.html, "<b>cusp") {
			t.Errorf("want %q shown and %q folded:\n%s", c.shown, c.hidden, o.html)
		}
	}
}
