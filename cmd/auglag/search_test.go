package main

import (
	"strings"
	"testing"
)

func TestGlobalMethodsReportTheirBound(t *testing.T) {
	model := writeFile(t, "waves.mod", "var x in [0, 9]; var y in [0, 9]; maximize f: sin(3*x)*cos(2*y) + sin(x*y) - (x - y)^2/50 - x/7;")
	certified := invokeJSON(t, exitDone, "solve", model, "-method", "global-regularized", "-gap", "1e-7")
	if gap := certified["bound"].(float64) - certified["objective"].(float64); certified["certified"] != true || gap < -1e-12 || gap > 1e-7 {
		t.Errorf("with -gap: %v", certified)
	}
	stopped := invokeJSON(t, exitNotSolved, "solve", model, "-method", "global", "-max-boxes", "3")
	if stopped["certified"] != false || stopped["status"] != "limit" || stopped["bound"].(float64) < certified["objective"].(float64) {
		t.Errorf("with -max-boxes: %v", stopped)
	}
	sampled := invokeJSON(t, exitDone, "solve", model, "-method", "multistart", "-starts", "5", "-seed", "2")
	if sampled["certified"] != false || sampled["bound"] != "+Inf" || sampled["outer"] != 5.0 {
		t.Errorf("with -starts: %v", sampled)
	}
	if status, _, message := invoke(t, "solve", model, "-gap", "0.1"); status != exitBadInput || !strings.Contains(message, "global methods") {
		t.Errorf("-gap with the default method: status %d, %s", status, message)
	}
}
