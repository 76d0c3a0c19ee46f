// Package arrays copies Go values into the terms of the model language.
package arrays

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/auglag/auglag/lagrangian/ampl/internal/limit"
	"github.com/auglag/auglag/lagrangian/ampl/internal/sets"
)

// Array is a scalar, a slice, or slices nested into a full block.
type Array struct {
	Key    []sets.Atom // under which it stands in a map, if it does
	Shape  []int       // empty for a scalar
	Values []sets.Atom // the last index varies fastest
}

// Value is a Go value. It is one Array, or if IsMap one for each key, in the order of the keys.
type Value struct {
	Name    string
	IsMap   bool
	Arrays  []Array
	Symbols sets.Symbols

	size int
}

// Copy converts a Go value.
func Copy(name string, value any) (*Value, error) {
	v := &Value{Name: name}
	if err := v.add(nil, reflect.ValueOf(value), 0); err != nil {
		return nil, err
	}
	slices.SortFunc(v.Arrays, func(a, b Array) int { return slices.CompareFunc(a.Key, b.Key, v.compare) })
	return v, nil
}

// compare puts numbers before symbols.
func (v *Value) compare(a, b sets.Atom) int {
	if a.IsSymbol() && b.IsSymbol() {
		return cmp.Compare(v.Symbols.Text(a), v.Symbols.Text(b))
	}
	return cmp.Compare(-b.Float(), -a.Float())
}

var errDeep = fmt.Errorf("it is nested more than %d levels deep", limit.Dimension)

func (v *Value) add(key []sets.Atom, x reflect.Value, depth int) error {
	if x.Kind() == reflect.Interface {
		x = x.Elem()
	}
	if x.Kind() != reflect.Map {
		v.Arrays = append(v.Arrays, Array{Key: key})
		return v.fill(&v.Arrays[len(v.Arrays)-1], x, 0)
	}
	if v.IsMap = true; depth > limit.Dimension {
		return errDeep
	}
	for k, element := range x.Seq2() {
		var part Array
		if err := v.fill(&part, k, 0); err != nil {
			return fmt.Errorf("in a key, %w", err)
		}
		if err := v.add(slices.Concat(key, part.Values), element, depth+1); err != nil {
			return err
		}
	}
	return nil
}

// fill appends the values of x, which stands inside depth slices.
func (v *Value) fill(a *Array, x reflect.Value, depth int) error {
	if x.Kind() == reflect.Interface {
		x = x.Elem()
	}
	switch kind := x.Kind(); {
	case kind == reflect.Invalid || kind == reflect.Pointer && x.IsNil():
		return errors.New("it is nil")
	case kind == reflect.Pointer || kind == reflect.Struct:
		return v.fillMatrix(a, x.Interface(), depth)
	case kind == reflect.Slice || kind == reflect.Array:
		err := a.extend(x.Len(), depth)
		for i := 0; err == nil && i < x.Len(); i++ {
			err = v.fill(a, x.Index(i), depth+1)
		}
		return err
	case kind == reflect.String:
		return v.put(a, v.Symbols.Atom(x.String()), depth)
	case kind == reflect.Bool && x.Bool():
		return v.put(a, sets.Number(1), depth)
	case kind == reflect.Bool:
		return v.put(a, sets.Number(0), depth)
	case x.CanFloat() || x.CanInt() || x.CanUint():
		return v.put(a, sets.Number(x.Convert(reflect.TypeFor[float64]()).Float()), depth)
	}
	return unsuitable(x.Interface())
}

func unsuitable(x any) error {
	return fmt.Errorf("a %T cannot serve; give numbers or strings, alone or in slices, maps or gonum matrices", x)
}

func (v *Value) fillMatrix(a *Array, x any, depth int) error {
	switch m := x.(type) {
	case mat.Vector:
		err := a.extend(m.Len(), depth)
		for i := 0; err == nil && i < m.Len(); i++ {
			err = v.put(a, sets.Number(m.AtVec(i)), depth+1)
		}
		return err
	case mat.Matrix:
		rows, columns := m.Dims()
		err := errors.Join(a.extend(rows, depth), a.extend(columns, depth+1))
		for k := 0; err == nil && k < rows*columns; k++ {
			err = v.put(a, sets.Number(m.At(k/columns, k%columns)), depth+2)
		}
		return err
	}
	return unsuitable(x)
}

var errUneven = errors.New("it mixes single values and slices")

// extend records or checks the length of the slices at a depth.
func (a *Array) extend(length, depth int) error {
	switch {
	case depth > limit.Dimension:
		return errDeep
	case depth < len(a.Shape) && a.Shape[depth] != length:
		return fmt.Errorf("its rows have unequal lengths, %d and %d", a.Shape[depth], length)
	case depth < len(a.Shape):
	case len(a.Values) > 0:
		return errUneven
	default:
		a.Shape = append(a.Shape, length)
	}
	return nil
}

func (v *Value) put(a *Array, value sets.Atom, depth int) error {
	switch v.size++; {
	case depth != len(a.Shape):
		return errUneven
	case v.size > limit.Syntax:
		return fmt.Errorf("it has more than %d values, which is the limit", limit.Syntax)
	case value.IsSymbol() || !math.IsNaN(value.Float()):
		a.Values = append(a.Values, value)
		return nil
	}
	index := "" // as Go counts
	for k, d := len(a.Values), depth-1; d >= 0; k, d = k/a.Shape[d], d-1 {
		index = fmt.Sprintf("[%d]%s", k%a.Shape[d], index)
	}
	return fmt.Errorf("%s%s is NaN", v.Symbols.AppendName(nil, v.Name, a.Key), index)
}
