package nb

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/auglag/auglag/lagrangian/plots"
	"github.com/auglag/auglag/lagrangian/table"
)

// Figure shows a figure and exports it as figures/name.pdf and figures/name.svg.
// The name may begin with a subfolder. If it ends in .pdf, .svg, .eps or .png, or
// in .csv for the figure's series, only that file is written. A file that another
// notebook exported, or that the cell gave to a model as data, is kept, and the cell says so.
func Figure(name string, f *plots.Figure) {
	Show(f)
	export(name, f.Save, ".pdf", ".svg", ".eps", ".png", ".csv")
}

// Table shows a table and exports it as figures/name.tex and figures/name.csv,
// or as the one .tex, .csv, .html or .txt file named. It treats names as [Figure] does.
func Table(name string, t *table.Table) {
	Show(t)
	export(name, t.Save, ".tex", ".csv", ".html", ".txt")
}

// dataFiles has the resolved paths of the data files that the cell gave to its models.
var dataFiles sync.Map

// export writes the format that the name ends in, or else the first two.
func export(name string, save func(path string) error, formats ...string) {
	extensions := formats[:2]
	if extension := filepath.Ext(name); slices.Contains(formats, strings.ToLower(extension)) {
		name, extensions = strings.TrimSuffix(name, extension), []string{extension}
	}
	if !fs.ValidPath(name) || strings.HasPrefix(path.Base(name), ".") || strings.Contains(name, `\`) {
		Check(fmt.Errorf(`cannot export as %q: give a name such as "convergence" or "paper/fig1"; `+
			"to choose another folder, run %%env AUGLAG_FIGURES folder", name))
	}
	if interrupted.Err() != nil { // partial results must not replace a paper's figures
		Check(fmt.Errorf("interrupted: %s was not exported", name))
	}
	folder := Must(exportFolder())
	shown := filepath.Join(filepath.Base(folder), name)
	for _, extension := range extensions {
		if _, isData := dataFiles.Load(resolved(filepath.Join(folder, name+extension))); isData {
			display(warning(fmt.Sprintf("Not saved: %s holds the data of a model in this cell. Choose another name.", shown+extension)))
			return
		}
		if other := Must(otherExporter(folder, name+extension)); other != "" {
			display(warning(fmt.Sprintf("Not saved: %s was exported by %s. Choose another name, or delete that file to replace it.",
				shown+extension, path.Base(other))))
			return
		}
	}
	for _, extension := range extensions {
		Check(save(filepath.Join(folder, name+extension)))
		Check(recordExporter(folder, name+extension))
	}
	display(element("p", "margin:0;font-size:85%;color:#777", "Saved as "+shown+strings.Join(extensions, " and ")))
}

func exportFolder() (string, error) {
	if folder := os.Getenv("AUGLAG_FIGURES"); folder != "" {
		return folder, nil
	}
	root, err := projectFolder()
	return filepath.Join(root, "figures"), err
}

// projectFolder returns the nearest folder with a go.mod, or else the current one.
func projectFolder() (string, error) {
	here, err := os.Getwd()
	if err != nil {
		return "", err
	}
	for dir := here; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir, nil
		}
	}
	return here, nil
}
