package problems_test

import (
	"testing"

	"github.com/auglag/auglag/problems"
)

func TestSelect(t *testing.T) {
	selected, err := problems.Select("cache", "collection", "greedy-1")
	if err != nil {
		t.Fatal(err)
	}
	if len(selected) != 16 || selected[0].Name != "cache (look-alike)" {
		t.Fatalf("got %v", selected)
	}
	if p, err := selected[15].Load(); err != nil || p.Name() != "greedy-1" {
		t.Errorf("got %v, %v", p, err)
	}
	if all, _ := problems.Select(); len(all) != len(problems.All()) {
		t.Errorf("%d problems, want all %d", len(all), len(problems.All()))
	}
	if _, err := problems.Select("gredy"); err == nil {
		t.Error("an unknown name gives no error")
	}
}
