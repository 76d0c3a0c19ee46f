package nb

import (
	"os"
	"path/filepath"
	"testing"
)

func TestModelWithMixesItsData(t *testing.T) {
	path := filepath.Join(t.TempDir(), "m.csv")
	if err := os.WriteFile(path, []byte("t\n2\n3\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	p := ModelWith("set S; param t{S}; param w{S}; param k; var x := k*sum{i in S} w[i]*t[i];", path, Data{"w": []int{1, 10}}, Params{"k": 2})
	if got := p.Start()[0]; got != 64 {
		t.Errorf("got %v, want 64", got)
	}
}
