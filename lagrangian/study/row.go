package study

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"strconv"
	"strings"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// A Measure names a number that runs yield.
type Measure string

// The measures of every result. Study.Measure can add others.
const (
	Objective    Measure = "objective" // in the model's own sense
	Violation    Measure = "violation"
	Stationarity Measure = "stationarity"
	Outer        Measure = "outer"       // iterations
	Inner        Measure = "inner"       // iterations
	Greedy       Measure = "greedy"      // outer iterations marked greedy
	Evaluations  Measure = "evaluations" // of the objective
	Seconds      Measure = "seconds"     // on the clock, without loading
)

var builtIn = []Measure{Objective, Violation, Stationarity, Outer, Inner, Greedy, Evaluations, Seconds}

func (m Measure) isCount() bool { return m == Outer || m == Inner || m == Greedy || m == Evaluations }

// A Row is the outcome of one run.
type Row struct {
	Problem                string
	Variables, Constraints int // both 0 if the problem did not load
	Maximize               bool

	Method string
	// Settings lists what is not zero in the method and its settings, as "LongSteps" or "Rho=10".
	Settings []string

	// Status is zero if the run gave no result. Message then holds the error.
	Status   lagrangian.Status
	Message  string
	Measures map[Measure]float64

	id provenance
	at place
}

// place is where a run stands in its study, counted from 0.
type place struct {
	Problem  int `json:"problem"`
	Problems int `json:"problems"`
	Solver   int `json:"solver"`
	Solvers  int `json:"solvers"`
	Shards   int `json:"shards,omitempty"`
}

// Value returns one of the row's measures, or NaN if it has none of that name.
func (r Row) Value(m Measure) float64 {
	if v, ok := r.Measures[m]; ok {
		return v
	}
	return math.NaN()
}

// outcome is the status in a word.
func (r Row) outcome() string {
	if r.Status == 0 {
		return "error"
	}
	return r.Status.String()
}

// solverKey tells the columns of a comparison apart, and runKey its cells.
func (r Row) solverKey() string { return r.Method + "\x00" + strings.Join(r.Settings, "\x00") }
func (r Row) runKey() string    { return r.Problem + "\x00" + r.solverKey() }

// take copies a result into the row.
func (r *Row) take(result *lagrangian.Result) {
	greedy := 0.0
	for _, it := range result.Trace {
		if it.Greedy {
			greedy++
		}
	}
	r.Status, r.Message = result.Status, result.Message
	r.Measures = map[Measure]float64{
		Objective: result.Objective, Violation: result.Violation, Stationarity: result.Stationarity,
		Outer: float64(result.Outer), Inner: float64(result.Inner), Greedy: greedy,
		Evaluations: float64(result.Evaluations), Seconds: result.Elapsed.Seconds(),
	}
	if result.Family == "external" { // a count that the program did not give is unknown, not 0
		maps.DeleteFunc(r.Measures, func(m Measure, v float64) bool { return m == Outer || m.isCount() && v == 0 })
	}
	if result.Certificate != nil {
		r.Measures["bound"] = result.Certificate.Bound
	}
}

// storedRow is a Row as JSON.
type storedRow struct {
	Problem     string             `json:"problem"`
	Variables   int                `json:"variables"`
	Constraints int                `json:"constraints"`
	Maximize    bool               `json:"maximize,omitempty"`
	Method      string             `json:"method"`
	Settings    []string           `json:"settings,omitempty"`
	Status      string             `json:"status"`
	Message     string             `json:"message"`
	Measures    map[Measure]number `json:"measures,omitempty"`
	Identity    provenance         `json:"identity"`
	Place       place              `json:"place"`
}

// MarshalJSON writes the row as a line of a study's file has it.
func (r Row) MarshalJSON() ([]byte, error) {
	measures := make(map[Measure]number, len(r.Measures))
	for m, v := range r.Measures {
		measures[m] = number(v)
	}
	return json.Marshal(storedRow{
		r.Problem, r.Variables, r.Constraints, r.Maximize, r.Method, r.Settings, r.outcome(), r.Message, measures, r.id, r.at,
	})
}

// UnmarshalJSON reads what MarshalJSON wrote.
func (r *Row) UnmarshalJSON(text []byte) error {
	var s storedRow
	if err := json.Unmarshal(text, &s); err != nil {
		return err
	}
	if s.Problem == "" || s.Method == "" || s.Status == "" {
		return fmt.Errorf("a row needs a problem, a method and a status, not %q, %q and %q", s.Problem, s.Method, s.Status)
	}
	*r = Row{
		Problem: s.Problem, Variables: s.Variables, Constraints: s.Constraints, Maximize: s.Maximize,
		Method: s.Method, Settings: s.Settings, Message: s.Message, id: s.Identity, at: s.Place,
	}
	if s.Measures != nil {
		r.Measures = make(map[Measure]float64, len(s.Measures))
	}
	for m, v := range s.Measures {
		r.Measures[m] = float64(v)
	}
	if s.Status == "error" {
		return nil
	}
	return r.Status.UnmarshalText([]byte(s.Status))
}

// number is a float64 for JSON, which has strings for NaN, +Inf and -Inf.
type number float64

func (n number) MarshalJSON() ([]byte, error) {
	if !nlp.Finite(float64(n)) {
		return fmt.Appendf(nil, `"%v"`, float64(n)), nil
	}
	return json.Marshal(float64(n))
}

func (n *number) UnmarshalJSON(text []byte) error {
	v, err := strconv.ParseFloat(strings.Trim(string(text), `"`), 64)
	*n = number(v)
	return err
}
