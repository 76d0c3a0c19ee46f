package problems_test

import (
	"strings"
	"testing"

	"github.com/auglag/auglag/problems"
)

func TestLookupForgivesAndSuggests(t *testing.T) {
	if e, err := problems.Lookup(" Hard spheres_3-200"); err != nil || e.Name != "hard-spheres-3-200" {
		t.Errorf("%s, %v", e.Name, err)
	}
	for name, want := range map[string]string{
		"marratos": "did you mean maratos?", "gredy-4": "did you mean greedy-4?", "contuor-2000": "did you mean contour-2000?", "zzz": "auglag list",
	} {
		if _, err := problems.Lookup(name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want …%s…", name, err, want)
		}
	}
}
