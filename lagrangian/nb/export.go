package nb

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/auglag/auglag/lagrangian/plots"
	"github.com/auglag/auglag/lagrangian/table"
)

// Figure shows a figure and exports it as figures/name.pdf and figures/name.svg.
func Figure(name string, f *plots.Figure) {
	Show(f)
	export(name, f.Save, ".pdf", ".svg")
}

// Table shows a table and exports it as figures/name.tex and figures/name.csv.
func Table(name string, t *table.Table) {
	Show(t)
	export(name, t.Save, ".tex", ".csv")
}

func export(name string, save func(path string) error, extensions ...string) {
	if name == "" || strings.HasPrefix(name, ".") || strings.ContainsAny(name, `/\`) {
		Check(fmt.Errorf("cannot export as %q: give a plain name, such as \"convergence\", with no folder", name))
	}
	if Context().Err() != nil { // partial results must not replace a paper's figures
		Check(fmt.Errorf("interrupted: %s was not exported", name))
	}
	folder := Must(exportFolder())
	for _, extension := range extensions {
		Check(save(filepath.Join(folder, name+extension)))
	}
	saved := filepath.Join(filepath.Base(folder), name) + strings.Join(extensions, " and ")
	display(element("p", "margin:0;font-size:85%;color:#777", "Saved as "+saved))
}

func exportFolder() (string, error) {
	if folder := os.Getenv("AUGLAG_FIGURES"); folder != "" {
		return folder, nil
	}
	here, err := os.Getwd()
	if err != nil {
		return "", err
	}
	root := here
	for dir := here; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			root = dir
			break
		}
	}
	return filepath.Join(root, "figures"), nil
}
