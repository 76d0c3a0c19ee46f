package nb

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/table"
)

// Swept holds the runs of a [Sweep], one for each value of its param.
type Swept struct {
	Param  string
	Values []float64
	Runs   []*lagrangian.Result
}

// Sweep solves a model for each value of one of its scalar params, in the order
// given. Each run starts warm from the last solved one of the same sizes, so the
// sweep follows one branch of local solutions. The rest is as for [Solve].
//
//	s := nb.Sweep(p, "radius", nb.Range(0.5, 2, 0.1), nil)
//	nb.Show(s, plots.New(plots.Axes{}, plots.Line{X: s.Values, Y: s.Of("x")}))
func Sweep(p *lagrangian.Problem, param string, values []float64, method lagrangian.Method, settings ...lagrangian.Settings) *Swept {
	model, s := (*nlp.Handle)(p).Model(), oneSettings(settings)
	switch {
	case model == nil || model.WithParam == nil:
		Check(errors.New("nb.Sweep needs a problem read from model text; for one made of Go functions, loop with Settings.WarmStart"))
	case len(values) == 0:
		Check(fmt.Errorf("nb.Sweep has no values for %s", param))
	}
	swept := &Swept{Param: param, Values: slices.Clone(values)}
	for i, value := range values {
		setting := fmt.Sprintf("%s = %g", param, value)
		Progress("Sweeping: %s, value %d of %d", setting, i+1, len(values))
		varied, err := model.WithParam(interrupted, param, value)
		if err != nil {
			Check(fmt.Errorf("nb.Sweep, with %s: %w", setting, err))
		}
		varied.Name = model.Name
		if warm := s.WarmStart; warm != nil && (len(warm.X) != len(varied.Variables) || len(warm.Multipliers) != len(varied.Rows)) {
			s.WarmStart = nil
		}
		r := Try((*lagrangian.Problem)(nlp.NewHandle(varied)), method, s)
		unsolved.note(r, " with "+setting)
		if swept.Runs = append(swept.Runs, r); r.Status == lagrangian.Solved {
			s.WarmStart = r
		}
	}
	progress.clear()
	return swept
}

// Of returns, for each run, the one number that [lagrangian.Result.Values] gives
// for the name: a variable, the objective, a constraint's multiplier and so on.
// A run that is not solved gives NaN, which leaves a gap in a plot.
func (s *Swept) Of(name string) []float64 {
	series := make([]float64, len(s.Runs))
	for i, r := range s.Runs {
		values := Must(r.Values(name))
		if len(values) != 1 {
			Check(fmt.Errorf("%s has %d values in each run, and Of takes one: give its subscripts", name, len(values)))
		}
		if series[i] = values[0]; r.Status != lagrangian.Solved {
			series[i] = math.NaN()
		}
	}
	return series
}

// Table has a row for each value of the param.
func (s *Swept) Table() *table.Table {
	t := table.Summary(s.Runs...)
	if t.Err() == nil && len(s.Values) == len(t.Rows) {
		t.Columns[0] = table.Column{Header: s.Param}
		for i, row := range t.Rows {
			row[0] = s.Values[i]
		}
	}
	return t
}
