package ampl

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl/internal/limit"
	"github.com/auglag/auglag/lagrangian/ampl/internal/source"
	"github.com/auglag/auglag/lagrangian/internal/atomicfile"
	"github.com/auglag/auglag/lagrangian/internal/nlfile"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// WriteNL saves a problem of expressions as STUB.nl, in the text form that other
// solvers read, with its names in STUB.col and STUB.row. The stub may end in .nl.
// The format puts the nonlinear variables and constraints first, so the problem
// that Load makes of it may list them in another order.
func WriteNL(stub string, p *lagrangian.Problem) error {
	m := (*nlp.Handle)(p).Model()
	if m == nil {
		return errors.New("no problem given to write")
	}
	written, err := nlfile.Write(context.Background(), m)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", m.Name, err)
	}
	stub, path := stubAndPath(stub)
	if err := atomicfile.Write(path, written.Text); err != nil {
		return err
	}
	return errors.Join(atomicfile.Write(stub+".col", []byte(written.Names.Col)), atomicfile.Write(stub+".row", []byte(written.Names.Row)))
}

func isNL(path string) bool { return strings.EqualFold(filepath.Ext(path), ".nl") }

// stubAndPath takes either and returns both.
func stubAndPath(name string) (stub, path string) {
	if isNL(name) {
		return strings.TrimSuffix(name, filepath.Ext(name)), name
	}
	return name, name + ".nl"
}

// nlBytes bounds a .nl file, which spells out all that a model leaves to its sums and sets.
const nlBytes = 512 << 20

func loadNL(path string, o Options) (*nlp.Model, error) {
	stub, err := readNL(path, o)
	if err != nil {
		return nil, err
	}
	return stub.Model, nil
}

func readNL(path string, o Options) (*nlfile.Stub, error) {
	if len(o.Params) > 0 || len(o.Values) > 0 || len(o.DataFiles) > 0 || o.Data != "" {
		return nil, &Error{File: path, Message: "a .nl file has its numbers built in, and takes no params or data"}
	}
	data, err := readWhole(path, nlBytes)
	if err != nil {
		return nil, err
	}
	// Binary data follow a header of plain text. Anything else went through an editor or a shell.
	if first, _, _ := strings.Cut(data, "\n"); strings.ContainsAny(strings.TrimRight(first, "\r"), "\x00\r\ufeff") {
		data = source.Decode(data)
	}
	stub, _ := stubAndPath(path)
	col, colErr := readNames(stub + ".col")
	row, rowErr := readNames(stub + ".row")
	if err := errors.Join(colErr, rowErr); err != nil {
		return nil, err
	}

	var memory limit.Memory
	read, err := nlfile.Read(o.Context, data, nlfile.Names{Col: col, Row: row},
		nlfile.Limits{Variables: limit.Variables, Constraints: limit.Constraints, Terms: limit.Terms, Memory: func(terms, members int) error {
			return memory.Reserve(limit.TermBytes*terms + limit.MemberBytes*members)
		}})
	if e, ok := errors.AsType[*nlfile.Error](err); ok {
		return nil, &Error{File: path, Line: e.Line, Column: e.Column, Message: e.Message, text: e.Text}
	} else if e, ok := errors.AsType[*nlfile.NamesError](err); ok {
		return nil, &Error{File: stub + e.Extension, Line: e.Line, Column: min(e.Line, 1), Message: e.Message}
	} else if err != nil {
		return nil, err
	}
	read.Model.Name = o.Name
	for i, note := range read.Model.Notes {
		read.Model.Notes[i] = path + ": " + note
	}
	return read, nil
}

// readNames returns the text of a file that need not exist.
func readNames(path string) (string, error) {
	raw, err := readWhole(path, limit.TextBytes)
	if errors.Is(err, fs.ErrNotExist) {
		return "", nil
	}
	if strings.ContainsFunc(raw, func(r rune) bool { return r > '~' || r < ' ' && r != '\n' }) {
		return source.Decode(raw), err
	}
	return raw, err
}

func readWhole(path string, most int64) (string, error) {
	f, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer func() { _ = f.Close() }()
	info, err := f.Stat()
	if err != nil {
		return "", err
	}
	size := info.Size() // 0 for a pipe
	var data strings.Builder
	if size <= most {
		if err := new(limit.Memory).Reserve(int(size)); err != nil {
			return "", &Error{File: path, Message: err.Error()}
		}
		data.Grow(int(size))
		size, err = io.Copy(&data, io.LimitReader(f, most+1))
	}
	if size > most {
		return "", &Error{File: path, Message: fmt.Sprintf("the file takes more than %d MiB, which is the limit", most>>20)}
	}
	return data.String(), err
}
