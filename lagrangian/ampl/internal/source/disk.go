package source

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/auglag/auglag/lagrangian/ampl/internal/limit"
	"github.com/auglag/auglag/lagrangian/internal/spell"
)

// Input is a text as it was saved, in any encoding.
type Input struct {
	Name, Raw string

	// Path is the file with links followed, and Folder the one in and under which
	// it may name others. Both are empty for a text that is no regular file.
	Path, Folder string
}

// Read reads a file that the caller named.
func Read(name string) (Input, error) {
	f, err := os.Open(name)
	if err != nil {
		return Input{}, err
	}
	in := Input{Name: name}
	if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
		path, pathErr := resolve(name)
		folder, folderErr := resolve(filepath.Dir(name))
		if pathErr == nil && folderErr == nil {
			in.Path, in.Folder = path, folder
		}
	}
	in.Raw, err = readAll(f)
	return in, err
}

func resolve(name string) (string, error) {
	if !filepath.IsAbs(name) {
		here, err := os.Getwd()
		if err != nil {
			return "", err
		}
		name = here + string(filepath.Separator) + name // Join would cancel ".." against a link
	}
	return filepath.EvalSymlinks(name)
}

func readAll(f *os.File) (string, error) {
	defer func() { _ = f.Close() }()
	var raw strings.Builder
	_, err := io.Copy(&raw, io.LimitReader(f, limit.FileBytes+1))
	return raw.String(), err
}

// Included holds the files that texts have named, so that a model that is read
// again sees them as they first were. Such a reading does not change it.
type Included map[[3]string]Input

// Open returns the file that a text names. A relative name starts beside that
// text, or failing that in the Folder.
func (included Included) Open(from *Input, name string) (Input, error) {
	key := [3]string{from.Folder, from.Name, name}
	if in, ok := included[key]; ok {
		return in, nil
	}
	name = filepath.FromSlash(strings.ReplaceAll(name, `\`, "/"))
	in, err := from.open(filepath.Dir(from.Name), name)
	if errors.Is(err, errMissing) {
		if other, otherErr := from.open(from.Folder, name); otherErr == nil {
			in, err = other, nil
		}
	}
	if err == nil {
		included[key] = in
	}
	return in, err
}

var (
	errMissing = errors.New("there is no such file")
	errOutside = errors.New("a model may read only files in or under its own folder")
)

func (from *Input) open(start, name string) (Input, error) {
	in := Input{Name: filepath.Clean(name), Folder: from.Folder}
	if !filepath.IsAbs(name) {
		in.Name = filepath.Join(start, name)
	}
	var err error
	if in.Path, err = resolve(in.Name); err != nil {
		return in, from.explain(in.Name, err)
	}
	local, inside := from.local(in.Path)
	if !inside {
		return in, errOutside
	}
	if info, err := os.Stat(in.Path); err == nil && !info.Mode().IsRegular() {
		return in, errors.New("it is not a regular file")
	}
	f, err := os.OpenInRoot(from.Folder, local) // which holds even if a link has just changed
	if err != nil {
		return in, err
	}
	in.Raw, err = readAll(f)
	return in, err
}

func (from *Input) local(path string) (_ string, inside bool) {
	local, err := filepath.Rel(from.Folder, path)
	return local, err == nil && filepath.IsLocal(local)
}

// explain says why a name cannot be resolved, and nothing of what lies outside the Folder.
func (from *Input) explain(name string, cause error) error {
	parent := filepath.Dir(name)
	folder, err := resolve(parent)
	if err != nil && parent != name {
		return from.explain(parent, cause)
	}
	if _, inside := from.local(folder); !inside {
		return errOutside
	}
	if !errors.Is(cause, fs.ErrNotExist) {
		return cause
	}
	entries, _ := os.ReadDir(folder) // only for a hint
	return fmt.Errorf("%w%s", errMissing, spell.Hint(filepath.Base(name), func(yield func(string) bool) {
		for i := 0; i < len(entries) && yield(entries[i].Name()); i++ {
		}
	}))
}
