package main

import (
	"bytes"
	"encoding/json"
	"flag"
	"io"
	"math"
	"strconv"
)

func defineJSON(flags *flag.FlagSet) *bool {
	return flags.Bool("json", false, "print one JSON object")
}

func writeJSON(out io.Writer, object any) error {
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(object)
}

// number is a float64 that JSON can always hold: NaN, +Inf and -Inf become strings.
type number float64

func (n number) MarshalJSON() ([]byte, error) {
	v := float64(n)
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return json.Marshal(strconv.FormatFloat(v, 'g', -1, 64))
	}
	return json.Marshal(v)
}

// byName is a JSON object that keeps the model's order.
type byName struct {
	names  []string
	values []float64
}

func (b byName) MarshalJSON() ([]byte, error) {
	object := bytes.NewBufferString("{")
	for i, name := range b.names {
		if i > 0 {
			object.WriteByte(',')
		}
		if err := writeJSON(object, name); err != nil {
			return nil, err
		}
		object.WriteByte(':')
		if err := writeJSON(object, number(b.values[i])); err != nil {
			return nil, err
		}
	}
	return append(object.Bytes(), '}'), nil
}
