package plots

import (
	"testing"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl"
)

// A region with no negative value is drawn as a band along its edges, and not shaded.
func TestAProjectionSetHasAnInterior(t *testing.T) {
	p, err := ampl.Parse("var x; var y; minimize f: x; subject to line: x = 2*y;", nil)
	if err == nil {
		p, err = p.WithSet(lagrangian.Ball(1))
	}
	if err != nil {
		t.Fatal(err)
	}
	v, err := newView(p, Window{}, nil, 2)
	if err != nil {
		t.Fatal(err)
	}
	if inside, outside := v.excess(0.3, 0.4), v.excess(3, 4); inside >= 0 || outside <= 0 {
		t.Errorf("the excess is %g inside the ball and %g outside", inside, outside)
	}
}
