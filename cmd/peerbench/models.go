package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl"
	"github.com/auglag/auglag/problems"
)

// A model is a problem that has yet to be loaded.
type model struct {
	name     string
	path     string    // empty for an entry of the catalogue
	accepted []float64 // the objective values of the accepted solutions, if known
}

func (m model) load() (*lagrangian.Problem, error) {
	if m.path == "" {
		return problems.Load(m.name, nil)
	}
	return ampl.Load(m.path, nil)
}

func fileModel(path string) model {
	return model{name: strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)), path: path}
}

// findModels expands the command's arguments. None stand for the catalogue, less its complementarity problems.
func findModels(args []string) (models []model, err error) {
	if len(args) == 0 {
		for _, e := range problems.All("greedy", "inverse-distance", "collection", "classic") {
			models = append(models, model{name: e.Name})
		}
	}
	for _, arg := range args {
		found, err := expand(arg)
		if err != nil {
			return nil, err
		}
		if len(found) == 0 {
			return nil, fmt.Errorf("%s holds no models", arg)
		}
		models = append(models, found...)
	}
	return models, nil
}

func expand(arg string) ([]model, error) {
	info, err := os.Stat(arg)
	switch {
	case err != nil && strings.ContainsAny(arg, "./"):
		return nil, err
	case err != nil:
		_, err := problems.Lookup(arg)
		return []model{{name: arg}}, err
	case info.IsDir():
		return folderModels(arg)
	case filepath.Ext(arg) == ".tsv":
		return tableModels(arg)
	}
	return []model{fileModel(arg)}, nil
}

func folderModels(folder string) (models []model, err error) {
	files, err := os.ReadDir(folder)
	for _, file := range files {
		// As in a study, a .nl file beside its .mod is the same problem.
		stem, isNL := strings.CutSuffix(file.Name(), ".nl")
		if filepath.Ext(file.Name()) == ".mod" || isNL && !slices.ContainsFunc(files, func(f os.DirEntry) bool { return f.Name() == stem+".mod" }) {
			models = append(models, fileModel(filepath.Join(folder, file.Name())))
		}
	}
	return models, err
}

// tableModels reads a tab-separated table whose first column names models. A
// column f_accepted may give their objective values, separated by semicolons.
func tableModels(path string) (models []model, err error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	lines := strings.Split(strings.TrimSpace(strings.ReplaceAll(string(text), "\r", "")), "\n")
	accepted := slices.Index(strings.Split(lines[0], "\t"), "f_accepted")
	for i, line := range lines[1:] {
		fields := strings.Split(line, "\t")
		m := model{name: fields[0], path: locate(filepath.Dir(path), fields[0]+".mod")}
		if 0 <= accepted && accepted < len(fields) {
			for field := range strings.SplitSeq(fields[accepted], ";") {
				v, err := strconv.ParseFloat(field, 64)
				if err != nil {
					return nil, fmt.Errorf("%s:%d: f_accepted holds %q, which is not a number", path, i+2, field)
				}
				m.accepted = append(m.accepted, v)
			}
		}
		models = append(models, m)
	}
	return models, nil
}

// locate looks for a file in a folder and then in its subfolders. If it finds
// none it returns the first place, and loading reports the fault.
func locate(folder, name string) string {
	places := []string{filepath.Join(folder, name)}
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		places = append(places, filepath.Join(folder, entry.Name(), name))
	}
	for _, place := range places {
		if _, err := os.Stat(place); err == nil {
			return place
		}
	}
	return places[0]
}
