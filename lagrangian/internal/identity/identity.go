// Package identity says when two runs are the same, so that one can stand for the other.
package identity

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/auglag/auglag/lagrangian/internal/expr"
	"github.com/auglag/auglag/lagrangian/internal/external"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Digest returns a short hash of a text.
func Digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return fmt.Sprintf("%x", sum[:8])
}

// Model returns a hash of the expanded model with its start, which holds within one
// release. The model is opaque if it involves a func, which the hash cannot cover.
func Model(m *nlp.Model) (digest string, opaque bool) {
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
	return Digest(string(h.Sum(nil))), !fromText || m.Project != nil
}

// Choices describe what is not zero in a method and its settings, as "Rho=10".
// Reflection finds them, so a field added to either cannot be overlooked.
type Choices struct {
	List     []string
	Opaque   bool   // one of them is a func, or something else that cannot be described
	Programs string // hashes of the outside solvers among them
}

// Add lists the fields of a struct, or of what a pointer leads to. It leaves out that
// struct's own Name, but not those of the methods inside it.
func (c *Choices) Add(v any) { c.addFields("", reflect.Indirect(reflect.ValueOf(v))) }

func (c *Choices) addFields(prefix string, v reflect.Value) {
	if t := v.Type(); t.Name() == "External" && strings.HasSuffix(t.PkgPath(), "/auglag/lagrangian") {
		c.Programs += external.Identity(v.FieldByName("Program").String())
	}
	for field, value := range v.Fields() {
		switch {
		case value.IsZero() || prefix == "" && field.Name == "Name":
		case field.Anonymous && value.Kind() == reflect.Struct:
			c.addFields(prefix, value)
		default:
			c.add(prefix+field.Name, value)
		}
	}
}

// deepest ends the descent into a user's struct that points at itself.
const deepest = 4

func (c *Choices) add(name string, v reflect.Value) {
	switch kind := v.Kind(); {
	case kind == reflect.Bool && v.Bool():
		c.List = append(c.List, name)
	case isPlain(v.Type()):
		c.List = append(c.List, fmt.Sprintf("%s=%v", name, v))
	case kind == reflect.Interface || kind == reflect.Pointer:
		if !v.IsNil() {
			c.add(name, v.Elem())
		}
	case kind == reflect.Struct && strings.Count(name, ".") < deepest:
		c.List = append(c.List, name+"="+v.Type().Name())
		c.addFields(name+".", v)
	default:
		c.List, c.Opaque = append(c.List, name+"="+kind.String()), true
	}
}

// isPlain reports whether a type prints as its value, with no address in it.
func isPlain(t reflect.Type) bool {
	scalar := func(t reflect.Type) bool { return t.Kind() <= reflect.Complex128 || t.Kind() == reflect.String }
	if t.Kind() == reflect.Map {
		return scalar(t.Key()) && scalar(t.Elem())
	}
	return scalar(t) || slices.Contains([]reflect.Kind{reflect.Slice, reflect.Array}, t.Kind()) && scalar(t.Elem())
}
