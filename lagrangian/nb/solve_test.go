package nb

import (
	"os"
	"strings"
	"testing"
	"time"

	"github.com/janpfeifer/gonb/gonbui/protocol"

	"github.com/auglag/auglag/lagrangian/table"
)

const contradiction = "var x; minimize f: x^2; subject to a: x^2 >= 4; b: x^2 <= 1;"

func TestAnInterruptStopsTheCellsOwnLoopAfterASolve(t *testing.T) {
	r := script(t, func() {
		Solve(Model(cubic), nil)
		Table("t", table.New("a"))
		Check(Must(os.FindProcess(os.Getpid())).Signal(os.Interrupt))
		time.Sleep(time.Minute)
	})
	if !r.failed {
		t.Error("the cell ran to its end")
	}
}

func TestAnUnsolvedRunIsAnnouncedUntilItIsShown(t *testing.T) {
	r := cell(t, func() {
		Solve(Model(cubic), nil)
		Try(Model(contradiction).WithName("tried"), nil)
		shown, _ := Solve(Model(contradiction).WithName("shown"), nil), Solve(Model(contradiction).WithName("<used>"), nil)
		Show(shown)
	})
	var notices []string
	for _, d := range r.displays {
		if text, _ := d.Data[protocol.MIMETextHTML].(string); d.DisplayID != "" && text != "" {
			notices = append(notices, text)
		}
	}
	if len(notices) != 3 {
		t.Fatalf("the notices are %q; %s", notices, r.stderr)
	}
	wantAll(t, notices[1], "on shown: infeasible", "on &lt;used&gt;: infeasible")
	if last := notices[2]; strings.Contains(last, "shown") || strings.Contains(last, "tried") || !strings.Contains(last, "used") {
		t.Errorf("the notice ends as %q", last)
	}
}

func TestAScriptNamesOnlyTheFirstUnsolvedRuns(t *testing.T) {
	r := script(t, func() {
		for range 2 * mostUnsolved {
			Solve(Model(contradiction), nil)
		}
	})
	if r.failed || strings.Count(r.stderr, "infeasible") != mostUnsolved || strings.Count(r.stderr, "More runs") != 1 {
		t.Errorf("%+v", r)
	}
}
