package theory

import (
	"fmt"
	"slices"
	"strings"

	"github.com/auglag/auglag/lagrangian/internal/mathtext"
	"github.com/auglag/auglag/lagrangian/table"
)

// Outcome is how a run stands to a theorem.
type Outcome int

// The zero Outcome is Inconclusive.
const (
	// Inconclusive: the run is too short, or its point too uncertain, to tell.
	Inconclusive Outcome = iota
	// Consistent: no hypothesis fails, and every conclusion holds.
	Consistent
	// NotApplicable: a hypothesis fails, so the theorem promises nothing.
	NotApplicable
	// Contradicted: every hypothesis holds and a conclusion fails.
	Contradicted
)

// String returns the outcome in lower case.
func (o Outcome) String() string {
	return word(int(o), "inconclusive", "consistent", "not applicable", "contradicted")
}

// MarshalText writes the outcome as String does.
func (o Outcome) MarshalText() ([]byte, error) { return []byte(o.String()), nil }

// Measurement is one hypothesis or conclusion, as the run shows it.
type Measurement struct {
	Statement string
	Answer    Answer
	// Value is the number that the answer rests on, and Detail says what it is. For
	// a constraint qualification it is the number of active constraints.
	Value  float64
	Detail string

	denial string // what is so if a hypothesis fails
}

// Finding is one theorem held against a run.
type Finding struct {
	// Name is the thesis's, such as "Theorem 1.3.2", and Claim says what it states.
	Name, Claim             string
	Outcome                 Outcome
	Hypotheses, Conclusions []Measurement
	// Meaning says in a sentence what the outcome means for this run.
	Meaning string

	run string // the method and the problem
	err error
}

// Table returns the hypotheses and the conclusions with their measurements.
func (f Finding) Table() *table.Table {
	if f.err != nil {
		return table.Failed(f.err)
	}
	t := table.New("", "statement", "verdict", "measured")
	for _, m := range f.Hypotheses {
		t.Add("if", m.Statement, m.Answer.String(), m.Detail)
	}
	for _, m := range f.Conclusions {
		t.Add("then", m.Statement, m.Answer.String(), m.Detail)
	}
	t.Caption, t.Note = fmt.Sprintf("%s (%s), for %s: %s", f.Name, f.Claim, f.run, f.Outcome), f.Meaning
	return t
}

// String returns the Table as text.
func (f Finding) String() string { return f.Table().String() }

// RunReport is the audit of one run.
type RunReport struct {
	Method string
	// Point is what holds at the final point.
	Point    *PointReport
	Findings []Finding

	err error
}

// Err reports bad input, or a panic in one of the problem's functions.
func (r *RunReport) Err() error {
	if r == nil || r.err == nil && r.Point == nil {
		return errNoReport
	}
	return r.err
}

// Finding returns the finding with a number of the thesis, such as "1.3.2", in its
// name. The Table of one that does not exist carries an error.
func (r *RunReport) Finding(number string) Finding {
	if err := r.Err(); err != nil {
		return Finding{err: err}
	}
	var names []string
	for _, f := range r.Findings {
		spelled := strings.Replace(f.Name, rateLemmas, "Lemmas 1.4.1, 1.4.2, 1.4.3, 1.4.4", 1)
		if number != "" && strings.Contains(spelled, number) {
			return f
		}
		names = append(names, f.Name)
	}
	return Finding{err: fmt.Errorf("the audit has no finding on %q, only on: %s", number, strings.Join(names, "; "))}
}

// Contradicted reports whether any finding is.
func (r *RunReport) Contradicted() bool {
	return r.Err() == nil && slices.ContainsFunc(r.Findings, func(f Finding) bool { return f.Outcome == Contradicted })
}

// Brief returns one row for each theorem: its outcome and what that means.
func (r *RunReport) Brief() *table.Table {
	return r.table(table.New("result", "claim", "outcome", "meaning"), func(t *table.Table) {
		for _, f := range r.Findings {
			t.Add(f.Name, f.Claim, f.Outcome.String(), f.Meaning)
		}
	})
}

// Table returns the whole audit: the hypotheses, each once, and then every theorem
// with its conclusions. For a method that the theorems are not about, it says so
// and gives the verdicts at the final point.
func (r *RunReport) Table() *table.Table {
	return r.table(table.New("", "statement", "verdict", "measured"), func(t *table.Table) {
		var hypotheses []string
		for _, f := range r.Findings {
			for _, m := range f.Hypotheses {
				if !slices.Contains(hypotheses, m.Statement) {
					hypotheses = append(hypotheses, m.Statement)
					t.Add(fmt.Sprintf("H%d", len(hypotheses)), m.Statement, m.Answer.String(), m.Detail)
				}
			}
		}
		for _, f := range r.Findings {
			var numbers []int
			for _, m := range f.Hypotheses {
				numbers = append(numbers, 1+slices.Index(hypotheses, m.Statement))
			}
			t.Add(table.Bold(f.Name), fmt.Sprintf("under %s: %s", ranges(numbers), f.Claim), table.Bold(f.Outcome.String()), f.Meaning)
			for _, m := range f.Conclusions {
				t.Add("conclusion", m.Statement, m.Answer.String(), m.Detail)
			}
		}
	})
}

func (r *RunReport) table(empty *table.Table, fill func(*table.Table)) *table.Table {
	if err := r.Err(); err != nil {
		return table.Failed(err)
	}
	t := r.Point.Table()
	note := t.Note
	if i := slices.IndexFunc(r.Findings, Finding.outOfScope); i >= 0 {
		t.Note = fmt.Sprintf("The thesis's convergence theorems are not applicable: they are about its augmented Lagrangian algorithms, and %s. %s",
			r.Findings[i].Hypotheses[0].Detail, note)
	} else {
		t = empty
		fill(t)
		if v := r.Point.SecondOrderNecessary; v.Answer == Fails && r.Point.KKT.Answer == Holds {
			t.Add("at x*", v.Name, v.Answer.String(), v.Witness)
		}
		t.Note = note
	}
	t.Caption = fmt.Sprintf("Audit of %s on %s. %s", mathtext.PrintedName(r.Method), r.Point.Problem.Name(), r.Point.Summary())
	return t
}

func (f Finding) outOfScope() bool {
	return len(f.Hypotheses) == 1 && f.Hypotheses[0].Statement == scopeStatement
}

// ranges writes 1, 2, 3, 5 as "H1–H3, H5".
func ranges(numbers []int) string {
	slices.Sort(numbers)
	var parts []string
	for i := 0; i < len(numbers); i++ {
		first := numbers[i]
		for i+1 < len(numbers) && numbers[i+1] == numbers[i]+1 {
			i++
		}
		if parts = append(parts, fmt.Sprintf("H%d", first)); numbers[i] > first {
			parts[len(parts)-1] += fmt.Sprintf("–H%d", numbers[i])
		}
	}
	return strings.Join(parts, ", ")
}

// String returns the Table as text.
func (r *RunReport) String() string { return r.Table().String() }
