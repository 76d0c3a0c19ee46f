package nb

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// Each export folder has a list of its files and the notebooks that wrote them,
// by paths from that folder. Lines are only added, so that two kernels can
// write at once, and a file's last line counts.
const (
	exportersFile   = ".exported-by"
	exportersHeader = "# auglag exports, version 1: a file, and the notebook that wrote it\n"
	exportersLine   = "%q %q\n"
)

// thisNotebook returns the running notebook's path from the folder, or "" outside Jupyter.
func thisNotebook(folder string) string {
	path := os.Getenv("JPY_SESSION_NAME")
	if relative, err := filepath.Rel(resolved(folder), resolved(path)); err == nil && path != "" {
		return filepath.ToSlash(relative)
	}
	return ""
}

// resolved returns the absolute path without symbolic links, as far as it exists.
func resolved(path string) string {
	path, _ = filepath.Abs(path) // fails only with no working directory, and then so does the export
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	if parent := filepath.Dir(path); parent != path {
		return filepath.Join(resolved(parent), filepath.Base(path))
	}
	return path
}

// exporter returns the notebook that last wrote the file, or "".
func exporter(folder, file string) (notebook string, err error) {
	list, err := os.ReadFile(filepath.Join(folder, exportersFile))
	if errors.Is(err, fs.ErrNotExist) {
		return "", nil
	}
	for line := range strings.Lines(string(list)) {
		var name, writer string
		if _, err := fmt.Sscanf(line, exportersLine, &name, &writer); err == nil && name == file {
			notebook = writer
		}
	}
	return notebook, err
}

// otherExporter returns the notebook whose file would be lost, if the file and that notebook still exist.
func otherExporter(folder, file string) (string, error) {
	notebook, err := exporter(folder, file)
	if err != nil || notebook == "" || notebook == thisNotebook(folder) {
		return "", err
	}
	for _, path := range []string{file, notebook} {
		if _, err := os.Stat(filepath.Join(resolved(folder), path)); errors.Is(err, fs.ErrNotExist) {
			return "", nil
		}
	}
	return notebook, nil
}

func recordExporter(folder, file string) error {
	if last, err := exporter(folder, file); err != nil || last == thisNotebook(folder) {
		return err
	}
	list, err := os.OpenFile(filepath.Join(folder, exportersFile), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return err
	}
	line := fmt.Sprintf(exportersLine, file, thisNotebook(folder))
	if info, err := list.Stat(); err == nil && info.Size() == 0 {
		line = exportersHeader + line
	}
	_, err = list.WriteString(line)
	return errors.Join(err, list.Close())
}
