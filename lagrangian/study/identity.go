package study

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/internal/identity"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// solver is a method under one setting.
type solver struct {
	method   lagrangian.Method
	settings lagrangian.Settings
	choices  identity.Choices
}

// solvers pairs the study's methods with its settings.
func (s *Study) solvers() ([]solver, error) {
	methods, settings := s.Methods, s.Settings
	if len(methods) == 0 {
		methods = []lagrangian.Method{nil}
	}
	if len(settings) == 0 {
		settings = []lagrangian.Settings{{}}
	}
	var solvers []solver
	for _, method := range methods {
		if v := reflect.ValueOf(method); method == nil || v.Kind() == reflect.Pointer && v.IsNil() {
			method = lagrangian.Default{}
		}
		for _, setting := range settings {
			next := solver{method, setting, choicesOf(method, setting)}
			if slices.ContainsFunc(solvers, next.looksLike) {
				return nil, fmt.Errorf("the study has the method %s twice with the same settings; if they differ, give each a Name", method)
			}
			solvers = append(solvers, next)
		}
	}
	return solvers, nil
}

func (s solver) looksLike(other solver) bool {
	return s.method.String() == other.method.String() && slices.Equal(s.choices.List, other.choices.List)
}

// choicesOf lists what is not zero in a method and its settings.
func choicesOf(method lagrangian.Method, s lagrangian.Settings) (c identity.Choices) {
	c.Add(method)
	if warm := s.WarmStart; warm != nil {
		c.List = append(c.List, "WarmStart="+identity.Digest(fmt.Sprint(warm.X, warm.Multipliers, warm.BoundMultipliers, warm.Rho)))
	}
	if s.Feasibility == s.Optimality && s.Feasibility != 0 {
		c.List = append(c.List, fmt.Sprint("tolerance=", s.Feasibility))
		s.Feasibility, s.Optimality = 0, 0
	}
	s.WarmStart, s.Progress, s.Threads = nil, nil, 0 // the last two change no iterate
	c.Add(s)
	return c
}

// provenance is what must be equal for a stored row to stand for a run, beside
// the names and the settings that the row shows.
type provenance struct {
	Model   string `json:"model,omitempty"`   // a hash of the expanded model
	Type    string `json:"type"`              // of the method, whatever its Name
	Code    string `json:"code"`              // lagrangian.Fingerprint
	Version string `json:"version,omitempty"` // the user's, if the run involves a func
	Program string `json:"program,omitempty"` // a hash of an outside solver and of its options in the environment

	// Measured is set if Study.Measure was, and Unvouched if the run involves a
	// func and there is no Version.
	Measured  bool `json:"measured,omitempty"`
	Unvouched bool `json:"unvouched,omitempty"`
}

func (s *Study) identify(model loaded, by solver) provenance {
	id := provenance{
		Model:    model.digest,
		Type:     reflect.Indirect(reflect.ValueOf(by.method)).Type().Name(),
		Code:     lagrangian.Fingerprint(),
		Program:  by.choices.Programs,
		Measured: s.Measure != nil,
	}
	if model.opaque || by.choices.Opaque || id.Measured {
		id.Version, id.Unvouched = s.Version, s.Version == ""
	}
	return id
}

// loaded is a problem, or the reason that there is none.
type loaded struct {
	problem *lagrangian.Problem
	err     error
	digest  string
	opaque  bool // it involves a func, which the digest cannot cover
}

func load(p Problem) (l loaded) {
	defer catch(&l.err)
	if l.problem, l.err = p.Load(); l.err != nil {
		return l
	}
	m := (*nlp.Handle)(l.problem).Model()
	if m == nil {
		return loaded{err: fmt.Errorf("the problem %s is nil", p.Name)}
	}
	l.digest, l.opaque = identity.Model(m)
	return l
}

// catch turns a panic in a user's function into an error.
func catch(err *error) {
	if r := recover(); r != nil {
		*err = fmt.Errorf("panic: %v", r)
	}
}
