// Package corpus gives tests the public models and reference tables, which are
// kept outside the project in the folder that AUGLAG_CORPUS names.
package corpus

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// Path returns the path of a file in the corpus. Without a corpus it skips the test.
func Path(tb testing.TB, elements ...string) string {
	tb.Helper()
	root := os.Getenv("AUGLAG_CORPUS")
	if root == "" {
		tb.Skip("skipped: AUGLAG_CORPUS is not set")
	}
	return filepath.Join(root, filepath.Join(elements...))
}

// Row is a line of a reference table, by column name.
type Row map[string]string

// Table reads a tab-separated table such as "start.tsv".
func Table(tb testing.TB, name string) []Row {
	tb.Helper()
	return Read(tb, Path(tb, name))
}

// Read reads such a table from any path.
func Read(tb testing.TB, path string) []Row {
	tb.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		tb.Fatal(err)
	}
	lines := strings.Split(strings.TrimSpace(string(text)), "\n")
	header := strings.Split(lines[0], "\t")
	rows := make([]Row, len(lines)-1)
	for i, line := range lines[1:] {
		rows[i] = Row{}
		for j, field := range strings.SplitN(line, "\t", len(header)) {
			rows[i][header[j]] = field
		}
	}
	return rows
}

// Float returns a field as a number.
func (r Row) Float(tb testing.TB, column string) float64 {
	tb.Helper()
	v, err := strconv.ParseFloat(r[column], 64)
	if err != nil {
		tb.Fatalf("%s of %s: %v", column, r["name"], err)
	}
	return v
}
