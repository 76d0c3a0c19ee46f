package main

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"

	"github.com/janpfeifer/gonb/internal/goexec"
	"golang.org/x/mod/modfile"
)

const module = "github.com/auglag/auglag"

// imports are those that a cell need not write. GoNB drops the ones that it
// does not use, and finds the standard library's by itself.
var imports = []string{
	module + "/lagrangian",
	module + "/lagrangian/ampl",
	module + "/lagrangian/nb",
	module + "/lagrangian/plots",
	module + "/lagrangian/study",
	module + "/lagrangian/table",
	module + "/lagrangian/theory",
	module + "/problems",
	"gonum.org/v1/gonum/floats",
	"gonum.org/v1/gonum/mat",
	"gonum.org/v1/plot/vg",
}

// A workspace keeps the temporary module, in which GoNB builds cells, tied to the checkout.
type workspace struct {
	root   string
	state  *goexec.State
	copied []byte // the checkout's go.mod, as last seen
}

// prepare runs before every request, since %reset undoes its work and a user
// may add a module to the checkout.
func (w *workspace) prepare() error {
	for _, path := range imports {
		if i := goexec.NewImport(path, ""); w.state.Definitions.Imports[i.Key] == nil {
			i.Cursor = goexec.NoCursor
			w.state.Definitions.Imports[i.Key] = i
		}
	}
	ours, oursErr := os.ReadFile(filepath.Join(w.root, "go.mod"))
	cells, cellsErr := os.ReadFile(filepath.Join(w.state.TempDir, "go.mod"))
	if err := errors.Join(oursErr, cellsErr); err != nil {
		return err
	}
	if bytes.Equal(ours, w.copied) && bytes.Contains(cells, []byte(module)) {
		return nil
	}
	if err := w.writeModule(ours); err != nil {
		return err
	}
	w.copied = ours
	// GoNB would open every file of the checkout in gopls, which can read them for itself.
	return errors.Join(w.state.AutoTrack(), w.state.EnumerateUpdatedFiles(func(string) error { return nil }))
}

// writeModule gives the cells the checkout's requirements, and the checkout itself.
func (w *workspace) writeModule(goMod []byte) error {
	file, parseErr := modfile.Parse("go.mod", goMod, nil)
	sums, readErr := os.ReadFile(filepath.Join(w.root, "go.sum"))
	if err := errors.Join(parseErr, readErr); err != nil {
		return err
	}
	for _, r := range file.Replace {
		if modfile.IsDirectoryPath(r.New.Path) && !filepath.IsAbs(r.New.Path) {
			if err := file.AddReplace(r.Old.Path, r.Old.Version, filepath.Join(w.root, r.New.Path), ""); err != nil {
				return err
			}
		}
	}
	err := errors.Join(file.AddModuleStmt(w.state.Package), file.AddRequire(module, "v0.0.0"), file.AddReplace(module, "", w.root, ""))
	if err != nil {
		return err
	}
	return errors.Join(
		os.WriteFile(filepath.Join(w.state.TempDir, "go.sum"), sums, 0o600),
		os.WriteFile(filepath.Join(w.state.TempDir, "go.mod"), modfile.Format(file.Syntax), 0o600))
}
