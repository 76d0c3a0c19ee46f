package atomicfile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestWriteReplacesThroughALinkAndKeepsPermissions(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "new folder")
	file, link := filepath.Join(folder, "file"), filepath.Join(folder, "link")
	must(t, Write(file, []byte("old and longer")))
	must(t, os.Chmod(file, 0o600))
	must(t, os.Symlink(file, link))
	must(t, Write(link, []byte("new")))

	data, err := os.ReadFile(file)
	must(t, err)
	info, err := os.Stat(file)
	must(t, err)
	entries, err := os.ReadDir(folder)
	must(t, err)
	if string(data) != "new" || info.Mode().Perm() != 0o600 || len(entries) != 2 {
		t.Errorf("contents %q, mode %v, folder %v", data, info.Mode(), entries)
	}
}

func TestFailureNamesThePathAndLeavesNothing(t *testing.T) {
	folder := t.TempDir()
	file := filepath.Join(folder, "file")
	must(t, Write(file, nil))
	for _, path := range []string{folder, filepath.Join(file, "below"), filepath.Join(folder, strings.Repeat("n", 300))} {
		if err := Write(path, []byte("x")); err == nil || !strings.Contains(err.Error(), path) {
			t.Errorf("Write(%s) = %v", path, err)
		}
	}
	if entries, _ := os.ReadDir(folder); len(entries) != 1 {
		t.Errorf("left behind: %v", entries)
	}
}
