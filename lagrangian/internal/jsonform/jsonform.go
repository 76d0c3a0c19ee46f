// Package jsonform writes plain structs as JSON and reads them back exactly. Unlike
// encoding/json it takes numbers that are not finite, as the strings "NaN", "+Inf" and "-Inf",
// leaves out zero fields without tags, and names the place of what it cannot read.
package jsonform

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
)

// Marshal returns v as JSON, with a line for each field. It panics on a field that
// is not zero and has no JSON form, such as a func or one that is not exported.
func Marshal(v any) []byte { return append(write(nil, reflect.ValueOf(v)), '\n') }

func write(text []byte, v reflect.Value) []byte {
	switch v.Kind() {
	case reflect.Float64:
		if x := v.Float(); math.IsNaN(x) || math.IsInf(x, 0) {
			return fmt.Appendf(text, `"%v"`, x)
		}
		return strconv.AppendFloat(text, v.Float(), 'g', -1, 64)
	case reflect.Pointer:
		return write(text, v.Elem())
	case reflect.Slice:
		text = append(text, '[')
		for i := range v.Len() {
			text = append(write(text, v.Index(i)), ',')
		}
		return append(bytes.TrimSuffix(text, []byte(",")), ']')
	case reflect.Struct, reflect.Map:
		text = append(text, '{')
		for _, name := range keys(v) {
			text = append(write(append(text, '\n'), reflect.ValueOf(name)), ": "...)
			text = append(write(text, member(v, name)), ',')
		}
		return append(bytes.TrimSuffix(text, []byte(",")), '}')
	}
	scalar, err := json.Marshal(v.Interface())
	if err != nil {
		panic(err)
	}
	return append(text, scalar...)
}

// keys lists a map's keys in order, or the fields of a struct that are not zero.
func keys(v reflect.Value) (names []string) {
	if v.Kind() == reflect.Map {
		for key := range v.Seq() {
			names = append(names, key.String())
		}
		slices.Sort(names)
		return names
	}
	for field, value := range v.Fields() {
		if !value.IsZero() {
			names = append(names, field.Name)
		}
	}
	return names
}

func member(v reflect.Value, name string) reflect.Value {
	if v.Kind() == reflect.Map {
		return v.MapIndex(reflect.ValueOf(name))
	}
	return v.FieldByName(name)
}

// Unmarshal reads valid JSON into what v points at. A key that is no field is an error.
func Unmarshal(text []byte, v any) error {
	if err := read(text, reflect.ValueOf(v).Elem()); err != nil {
		return fmt.Errorf("at %w", err)
	}
	return nil
}

// read returns an error that begins with the path from v, as in ".Trace[2].X: …".
func read(text []byte, v reflect.Value) error {
	switch text = bytes.TrimSpace(text); v.Kind() {
	case reflect.Float64:
		x, err := strconv.ParseFloat(string(bytes.Trim(text, `"`)), 64)
		if v.SetFloat(x); err != nil {
			return unexpected(text, "a number")
		}
		return nil
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		return read(text, v.Elem())
	case reflect.Slice:
		return readList(text, v)
	case reflect.Struct, reflect.Map:
		return readObject(text, v)
	}
	if string(text) == "null" || json.Unmarshal(text, v.Addr().Interface()) != nil {
		return unexpected(text, "a value of type "+v.Type().String())
	}
	return nil
}

func readList(text []byte, v reflect.Value) error {
	var items []json.RawMessage
	if json.Unmarshal(text, &items) != nil || items == nil {
		return unexpected(text, "a list")
	}
	v.Set(reflect.MakeSlice(v.Type(), len(items), len(items)))
	for i, item := range items {
		if err := read(item, v.Index(i)); err != nil {
			return fmt.Errorf("[%d]%w", i, err)
		}
	}
	return nil
}

func readObject(text []byte, v reflect.Value) error {
	var members map[string]json.RawMessage
	if json.Unmarshal(text, &members) != nil || members == nil {
		return unexpected(text, "an object")
	}
	if v.Kind() == reflect.Map {
		v.Set(reflect.MakeMap(v.Type()))
	}
	for _, name := range slices.Sorted(maps.Keys(members)) {
		var place reflect.Value
		if v.Kind() == reflect.Map {
			place = reflect.New(v.Type().Elem()).Elem()
		} else if place = v.FieldByName(name); !place.CanSet() {
			return fmt.Errorf(".%s: there is no such field", name)
		}
		if err := read(members[name], place); err != nil {
			return fmt.Errorf(".%s%w", name, err)
		}
		if v.Kind() == reflect.Map {
			v.SetMapIndex(reflect.ValueOf(name), place)
		}
	}
	return nil
}

func unexpected(text []byte, want string) error { return fmt.Errorf(": %.30s is not %s", text, want) }
