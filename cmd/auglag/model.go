package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl"
	"github.com/auglag/auglag/problems"
)

// defineModel declares the flags that shape a model, and returns the function
// that loads MODEL [DATA.dat ...] and prints the reader's notes.
func defineModel(flags *flag.FlagSet) func(ctx context.Context, arguments []string, notes io.Writer) (*lagrangian.Problem, error) {
	params := defineParams(flags)
	return func(ctx context.Context, arguments []string, notes io.Writer) (*lagrangian.Problem, error) {
		if len(arguments) == 0 {
			return nil, errors.New("no MODEL given: name a .mod or .nl file or a problem from `auglag list`")
		}
		p, err := loadModel(arguments[0], &ampl.Options{Params: params, DataFiles: arguments[1:], Context: ctx})
		warn(notes, p.Notes())
		return p, err
	}
}

func warn(w io.Writer, notes []string) {
	for _, note := range notes {
		fmt.Fprintln(w, "auglag: warning:", note)
	}
}

func defineParams(flags *flag.FlagSet) map[string]float64 {
	params := map[string]float64{}
	flags.Func("param", "set a parameter of the model, as `name=value` (repeatable)", func(setting string) error {
		name, text, _ := strings.Cut(setting, "=")
		value, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		if err != nil {
			return errors.New("want name=number, with a point for decimals")
		}
		params[strings.TrimSpace(name)] = value
		return nil
	})
	return params
}

// loadModel takes a name for a file if it looks like a path or is one, and for
// an entry of the catalogue otherwise.
func loadModel(name string, options *ampl.Options) (*lagrangian.Problem, error) {
	info, err := os.Stat(name)
	if isFile := err == nil && !info.IsDir(); isFile || filepath.Ext(name) != "" || filepath.Base(name) != name {
		return ampl.Load(name, options)
	}
	if _, err := problems.Lookup(name); err != nil {
		return nil, fmt.Errorf("there is no file %q, and %w", name, err)
	}
	return problems.Load(name, options)
}
