package judge

import (
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Measuring the rounding error costs as much as several iterations. So it is done for an iterate only on a suspicion
// that nothing else keeps it from passing. A wrong guess costs time alone, since the end of every run gets the whole test.
type suspicion struct {
	x       []float64  // the last point screened
	errors  [2]float64 // its error, and the least of those just before
	moved   bool       // it is clearly not the point before
	counted bool       // it is among the suspects
	count   int        // of the suspects that had moved
}

// x stands still if no variable moves by more than this share of its size.
const stillShare = 1e-6

// atRoundingLevel guesses whether only rounding or noise keeps an iterate from passing: its
// error in the problem's own units is next to nothing, or is small and has stopped falling.
// While x still moves, the guess is made ever more rarely (TestRoundingIsSeldomMeasured).
func (t *test) atRoundingLevel(v *Verdict) bool {
	s := &t.suspicion
	if !slices.Equal(s.x, t.X) {
		s.moved, s.counted = false, false
		for k := 0; k < len(s.x) && !s.moved; k++ {
			s.moved = math.Abs(t.X[k]-s.x[k]) > stillShare*larger(math.Abs(s.x[k]), t.units.X[k])
		}
		s.x, s.errors = append(s.x[:0], t.X...), [2]float64{math.Inf(1), min(s.errors[0], 2*s.errors[1])}
	}
	s.errors[0] = min(s.errors[0], v.Error)
	tiny, level := v.Error <= ceiling*nlp.Epsilon, v.Error > s.errors[1]/2
	if _, noisy := t.eval.(nlp.Noisy); noisy {
		return tiny || level
	}
	if !tiny && !(level && v.Error <= ceiling*max(t.Optimality, t.Feasibility)) {
		return false
	}
	if s.moved && !s.counted {
		s.count, s.counted = s.count+1, true
	}
	return !s.moved || s.count == 1 && tiny || s.count >= 8 && s.count&(s.count-1) == 0
}
