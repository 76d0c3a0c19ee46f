package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl"
	"github.com/auglag/auglag/lagrangian/study"
	"github.com/auglag/auglag/problems"
)

// source is a problem of a study, in a form that another process can load.
type source struct {
	Name    string
	Model   string // a path, or a name from the catalogue
	IsFile  bool
	Options ampl.Options
}

// problem loads s when asked, and gives up when no run under the settings would still wait for it.
func (s source) problem(ctx context.Context, settings ...lagrangian.Settings) study.Problem {
	byLimit := func(a, b lagrangian.Settings) int { return cmp.Compare(a.TimeLimit, b.TimeLimit) }
	limit := slices.MaxFunc(settings, byLimit).TimeLimit
	if slices.MinFunc(settings, byLimit).TimeLimit == 0 {
		limit = 0
	}
	return study.Problem{Name: s.Name, Load: func() (*lagrangian.Problem, error) {
		options := s.Options
		loading, cancel := withLimit(ctx, limit, loadingGrace)
		defer cancel()
		if options.Context = loading; s.IsFile {
			return ampl.Load(s.Model, &options)
		}
		return problems.Load(s.Model, &options)
	}}
}

// defineProblems declares the flags that shape the models, and returns the
// function that turns arguments into the problems of a study.
func defineProblems(flags *flag.FlagSet) func(arguments []string) ([]source, error) {
	params := defineParams(flags)
	swept := defineLists(flags, "sweep", "take each model at several values of a parameter, as in `n=10,100`")
	return func(arguments []string) ([]source, error) {
		sources, err := findSources(arguments)
		if err != nil {
			return nil, err
		}
		for i := range sources {
			sources[i].Options.Params = params
		}
		for _, list := range *swept {
			if sources, err = sweep(sources, list); err != nil {
				return nil, err
			}
		}
		return sources, nil
	}
}

func findSources(arguments []string) ([]source, error) {
	if len(arguments) == 0 {
		return nil, errors.New("no problems given: name folders, .mod or .nl files, problems or groups from `auglag list`, or all")
	}
	var sources []source
	for _, argument := range arguments {
		info, err := os.Stat(argument)
		var found []source
		switch extension := strings.ToLower(filepath.Ext(argument)); {
		case err != nil && (extension != "" || filepath.Base(argument) != argument):
			return nil, err
		case err != nil:
			found, err = catalogueSources(argument)
		case info.IsDir():
			found, err = folderSources(argument)
		case !slices.Contains([]string{".dat", ".txt", ".csv", ".tsv", ".tab"}, extension):
			found = []source{{Name: stem(argument), Model: argument, IsFile: true}}
		case len(sources) == 0:
			return nil, fmt.Errorf("the data file %s must follow its model", argument)
		default:
			last := &sources[len(sources)-1]
			if last.Options.DataFiles = append(last.Options.DataFiles, argument); !last.IsFile {
				last.Name = last.Model // no longer a stand-in
			}
		}
		if err != nil {
			return nil, err
		}
		sources = append(sources, found...)
	}
	return distinguish(sources), nil
}

func stem(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }

func catalogueSources(name string) ([]source, error) {
	var names []string
	if name != "all" {
		names = []string{name}
	}
	selected, err := problems.Select(names...)
	if err != nil {
		return nil, fmt.Errorf("there is no file or folder %q, and %w", name, err)
	}
	sources := make([]source, len(selected))
	for i, p := range selected {
		entry, _, _ := strings.Cut(p.Name, " ") // the rest labels a stand-in
		sources[i] = source{Name: p.Name, Model: entry}
	}
	return sources, nil
}

func folderSources(folder string) ([]source, error) {
	found, err := study.Folder(folder)
	sources := make([]source, len(found))
	for i, p := range found {
		sources[i] = source{Name: p.Name, Model: p.Files[0], IsFile: true, Options: ampl.Options{DataFiles: p.Files[1:]}}
	}
	return sources, err
}

// distinguish names by their paths the problems that would otherwise share a name.
func distinguish(sources []source) []source {
	count := map[string]int{}
	for _, s := range sources {
		count[s.Name]++
	}
	for i, s := range sources {
		if count[s.Name] > 1 {
			sources[i].Name = strings.Join(append([]string{s.Model}, s.Options.DataFiles...), " ")
		}
	}
	return sources
}

func sweep(sources []source, list namedList) ([]source, error) {
	var swept []source
	for _, s := range sources {
		for _, text := range list.values {
			value, err := strconv.ParseFloat(text, 64)
			if err != nil {
				return nil, fmt.Errorf("-sweep %s: %q is not a number", list.name, text)
			}
			next := s
			next.Name = fmt.Sprintf("%s (%s=%g)", s.Name, list.name, value)
			next.Options.Params = maps.Clone(s.Options.Params)
			next.Options.Params[list.name] = value
			swept = append(swept, next)
		}
	}
	return swept, nil
}
