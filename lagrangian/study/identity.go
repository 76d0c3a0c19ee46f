package study

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/internal/expr"
	"github.com/auglag/auglag/lagrangian/internal/external"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// solver is a method under one setting.
type solver struct {
	method   lagrangian.Method
	settings lagrangian.Settings
	choices  choices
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
			next := solver{method: method, settings: setting}
			next.choices.addFields("", reflect.Indirect(reflect.ValueOf(method)))
			next.choices.addSettings(setting)
			if slices.ContainsFunc(solvers, next.looksLike) {
				return nil, fmt.Errorf("the study has the method %s twice with the same settings; if they differ, give each a Name", method)
			}
			solvers = append(solvers, next)
		}
	}
	return solvers, nil
}

func (s solver) looksLike(other solver) bool {
	return s.method.String() == other.method.String() && slices.Equal(s.choices.list, other.choices.list)
}

// choices describe what is not zero in a method and its settings, as "Rho=10".
// Reflection finds them, so a field added to either cannot be overlooked.
type choices struct {
	list   []string
	opaque bool // one of them is a func
}

func (c *choices) addSettings(s lagrangian.Settings) {
	if warm := s.WarmStart; warm != nil {
		c.list = append(c.list, "WarmStart="+digest(fmt.Sprint(warm.X, warm.Multipliers, warm.BoundMultipliers, warm.Rho)))
	}
	if s.Feasibility == s.Optimality && s.Feasibility != 0 {
		c.list = append(c.list, fmt.Sprint("tolerance=", s.Feasibility))
		s.Feasibility, s.Optimality = 0, 0
	}
	s.WarmStart, s.Progress = nil, nil // Progress only watches
	c.addFields("", reflect.ValueOf(s))
}

func (c *choices) addFields(prefix string, v reflect.Value) {
	for field, value := range v.Fields() {
		switch {
		case value.IsZero() || field.Name == "Name":
		case field.Anonymous:
			c.addFields(prefix, value)
		default:
			c.add(prefix+field.Name, value)
		}
	}
}

func (c *choices) add(name string, v reflect.Value) {
	switch v.Kind() {
	case reflect.Func:
		c.list, c.opaque = append(c.list, name+"=func"), true
	case reflect.Bool:
		c.list = append(c.list, name)
	case reflect.Interface, reflect.Pointer:
		if !v.IsNil() {
			c.add(name, v.Elem())
		}
	case reflect.Struct:
		c.list = append(c.list, name+"="+v.Type().Name())
		c.addFields(name+".", v)
	default:
		c.list = append(c.list, fmt.Sprintf("%s=%v", name, v))
	}
}

// identity is what must be equal for a stored row to stand for a run, beside
// the names and the settings that the row shows.
type identity struct {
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

func (s *Study) identify(model loaded, by solver) identity {
	id := identity{
		Model:    model.digest,
		Type:     reflect.Indirect(reflect.ValueOf(by.method)).Type().Name(),
		Code:     lagrangian.Fingerprint(),
		Measured: s.Measure != nil,
	}
	if outside, ok := reflect.Indirect(reflect.ValueOf(by.method)).Interface().(lagrangian.External); ok {
		id.Program = external.Identity(outside.Program)
	}
	if model.opaque || by.choices.opaque || id.Measured {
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
	h := sha256.New()
	for _, values := range [][]float64{m.Start, m.Lower, m.Upper, m.RowLower, m.RowUpper, m.StartMultipliers} {
		fmt.Fprintln(h, len(values))
		_ = binary.Write(h, binary.LittleEndian, values) // a hash takes any bytes
	}
	fmt.Fprintln(h, m.Maximize, m.LowerLevel, m.Project != nil, strings.Join(m.Variables, " "), strings.Join(m.Rows, " "))
	program, fromText := m.Functions.(*expr.Program)
	if fromText {
		h.Write(program.Digest())
	}
	l.digest, l.opaque = digest(string(h.Sum(nil))), !fromText || m.Project != nil
	return l
}

func digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return fmt.Sprintf("%x", sum[:8])
}

// catch turns a panic in a user's function into an error.
func catch(err *error) {
	if r := recover(); r != nil {
		*err = fmt.Errorf("panic: %v", r)
	}
}
