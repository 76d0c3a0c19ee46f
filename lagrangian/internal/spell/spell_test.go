package spell

import (
	"slices"
	"testing"
)

func TestHint(t *testing.T) {
	known := []string{"N", "x", "x2", "x1", "cost", "demand", "sqrt"}
	for name, meant := range map[string]string{
		"n": "N", "y": "", "x3": "x", "cots": "cost", "Demands": "demand", "sqr": "sqrt", "supply": "", "": "",
	} {
		want := ""
		if meant != "" {
			want = "; did you mean " + meant + "?"
		}
		if got := Hint(name, slices.Values(known)); got != want {
			t.Errorf("Hint(%q) = %q, want %q", name, got, want)
		}
	}
}
