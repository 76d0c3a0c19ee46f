package study

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/internal/atomicfile"
)

// A study's file is JSON Lines: a header, then rows in the order in which they
// finished. A later row for a run supersedes an earlier one.
const (
	format  = "auglag-study"
	version = 1
)

var header = fmt.Appendf(nil, "{\"format\":%q,\"version\":%d}\n", format, version)

// decode returns the rows of a file, and the length of its sound part. Only the
// last line can be unsound, torn by a crash in the middle of a write.
func decode(path string, text []byte) (rows []Row, sound int, err error) {
	if bytes.HasPrefix(header, text) && len(text) < len(header) {
		return nil, 0, nil
	}
	number := 0
	for line := range bytes.Lines(text) {
		var row Row
		switch number++; {
		case number == 1:
			err = checkHeader(bytes.TrimPrefix(line, []byte("\ufeff")))
		case len(bytes.TrimSpace(line)) == 0:
		case !bytes.HasSuffix(line, []byte("\n")) && !json.Valid(line):
			return rows, sound, nil
		case checkHeader(line) == nil: // files joined by cat
		default:
			err = json.Unmarshal(line, &row)
			rows = append(rows, row)
		}
		if err != nil {
			return nil, 0, fmt.Errorf("%s:%d: %w", path, number, err)
		}
		sound += len(line)
	}
	return rows, sound, nil
}

func checkHeader(line []byte) error {
	var h struct {
		Format  string
		Version int
	}
	switch {
	case !bytes.Contains(line, []byte(format)) || json.Unmarshal(line, &h) != nil || h.Format != format:
		return errors.New("this is not the file of a study")
	case h.Version != version:
		return fmt.Errorf("this file has version %d of the format, and this program reads version %d", h.Version, version)
	}
	return nil
}

func encode(rows ...Row) []byte {
	var text []byte
	for _, row := range rows {
		line, _ := row.MarshalJSON() // every row has a JSON form
		text = append(append(text, line...), '\n')
	}
	return text
}

// rowLog is a study's open file. A nil one stores nothing.
type rowLog struct {
	file    *os.File
	stored  map[reuseKey]Row  // as found; it does not change, so workers can read it
	latest  map[string][]byte // the last line for each run
	failure error             // of the first write that failed
}

type reuseKey struct {
	run string
	id  provenance
}

func openLog(path string) (*rowLog, error) {
	if path == "" {
		return nil, nil
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return nil, err
	}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a regular file", path)
	}
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return nil, err
	}
	log := &rowLog{file: file, stored: map[reuseKey]Row{}, latest: map[string][]byte{}}
	if err := log.resume(); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return log, nil
}

// resume reads the rows, and leaves the file ready for another.
func (l *rowLog) resume() error {
	if inUse(l.file) {
		return fmt.Errorf("%s is in use by another study; give each study or shard a file of its own", l.file.Name())
	}
	text, err := io.ReadAll(l.file)
	if err != nil {
		return err
	}
	rows, sound, err := decode(l.file.Name(), text)
	if err != nil {
		return err
	}
	for _, row := range rows {
		l.latest[row.runKey()] = encode(row)
		// An error may have been bad luck, such as a lack of memory, so it is tried again.
		if row.Status != 0 && row.Status != lagrangian.Interrupted && !row.id.Unvouched {
			l.stored[reuseKey{row.runKey(), row.id}] = row
		}
	}
	if sound < len(text) {
		if err := l.file.Truncate(int64(sound)); err != nil {
			return err
		}
	}
	switch {
	case sound == 0:
		return l.write(header)
	case text[sound-1] != '\n':
		return l.write([]byte("\n"))
	}
	return nil
}

// find returns the stored row that can stand for a run.
func (l *rowLog) find(run Row) (Row, bool) {
	if l == nil {
		return Row{}, false
	}
	row, ok := l.stored[reuseKey{run.runKey(), run.id}]
	return row, ok
}

// append stores a row, unless it already is the file's last word on its run.
func (l *rowLog) append(row Row) error {
	if l == nil {
		return nil
	}
	if line := encode(row); !bytes.Equal(line, l.latest[row.runKey()]) {
		return l.write(line)
	}
	return nil
}

func (l *rowLog) write(line []byte) error {
	if l.failure != nil {
		return l.failure // a line after a torn one would spoil the file
	}
	_, err := l.file.Write(line)
	if err = errors.Join(err, l.file.Sync()); err != nil {
		l.failure = fmt.Errorf("cannot store the study's rows: %w", err)
	}
	return l.failure
}

func (l *rowLog) close() error {
	if l == nil {
		return nil
	}
	return errors.Join(l.failure, l.file.Close())
}

// Read returns the rows of a study's file, or merges the files of its shards.
// Within a file the last row for each run counts. Two files may hold the same
// run only if it had the same model and code.
func Read(paths ...string) (*Results, error) {
	if len(paths) == 0 {
		return nil, errors.New("there is no file to read")
	}
	results := &Results{}
	type origin struct {
		index int
		path  string
	}
	seen := map[string]origin{}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		rows, _, err := decode(path, text)
		if err != nil {
			return nil, err
		}
		inFile := map[string]bool{}
		for _, row := range slices.Backward(rows) {
			key := row.runKey()
			switch first, known := seen[key]; {
			case inFile[key]:
			case !known:
				seen[key] = origin{len(results.Rows), path}
				results.Rows = append(results.Rows, row)
			case results.Rows[first.index].Status == 0:
				seen[key], results.Rows[first.index] = origin{first.index, path}, row
			case row.Status != 0 && results.Rows[first.index].id != row.id:
				return nil, fmt.Errorf("%s and %s both hold %s on %s, from different models or code; leave out the older file",
					first.path, path, row.Method, row.Problem)
			}
			inFile[key] = true
		}
	}
	results.sort()
	return results, nil
}

// Save writes the rows as a study's file, whole or not at all. A later study can
// take it as its File. Save does not replace a file of any other kind.
func (r *Results) Save(path string) error {
	if old, err := os.ReadFile(path); err == nil {
		if _, _, err := decode(path, old); err != nil {
			return err
		}
	}
	return atomicfile.Write(path, slices.Concat(header, encode(r.Rows...)))
}
