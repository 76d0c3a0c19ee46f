// Package source holds the texts of a model, and ties faults to places in them.
package source

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/auglag/auglag/lagrangian/ampl/internal/limit"
)

// Pos is a place in one of the texts of a Files. The zero Pos is no place.
type Pos int32

// File is one decoded text.
type File struct {
	Input
	Original string // as its author sees it
	Text     string // with typeset characters replaced, for the scanner
	Base     Pos    // the place of Text[0]
}

// Files are the texts of one model.
type Files struct {
	Included Included
	Context  context.Context // may be nil

	list   []*File
	bytes  int
	memory limit.Memory
	notes  []Fault
}

// Add decodes a text and gives it a range of places.
func (fs *Files) Add(in Input) *File {
	if fs.bytes += len(in.Raw); fs.bytes > limit.FileBytes {
		FailIn(in.Name, "the model and its data take more than %d MiB, which is the limit", limit.FileBytes>>20)
	}
	if len(fs.list) == limit.Files {
		FailIn(in.Name, "the model reads more than %d files, which is the limit", limit.Files)
	}
	fs.Reserve(0, 4*len(in.Raw)) // for its decoded forms
	f := &File{Input: in, Original: Decode(in.Raw), Base: 1}
	f.Text = plain(f.Original)
	if n := len(fs.list); n > 0 {
		last := fs.list[n-1]
		f.Base = last.Base + Pos(len(last.Text)) + 1
	}
	fs.list = append(fs.list, f)
	return f
}

// Place is a Pos spelled out. Line and Column count from 1, in characters.
type Place struct {
	File         string
	Line, Column int
	Text         string // the whole line
}

// File returns the text that holds a place. The zero Pos gives the first.
func (fs *Files) File(pos Pos) *File {
	for _, f := range slices.Backward(fs.list) {
		if pos >= f.Base {
			return f
		}
	}
	return fs.list[0]
}

// Locate spells out a place. The zero Pos gives the first file's name alone.
func (fs *Files) Locate(pos Pos) Place {
	if len(fs.list) == 0 {
		return Place{}
	}
	f := fs.File(pos)
	if pos == 0 {
		return Place{File: f.Name}
	}
	before := f.Text[:pos-f.Base]
	start := strings.LastIndexByte(before, '\n') + 1
	line, _, _ := strings.Cut(f.Text[start:], "\n")
	return Place{File: f.Name, Line: strings.Count(before, "\n") + 1, Column: utf8.RuneCountInString(before[start:]) + 1, Text: line}
}

// Note records a remark that does not stop the reading. Only the first few distinct ones are kept.
func (fs *Files) Note(pos Pos, format string, args ...any) {
	const most = 20
	message := fmt.Sprintf(format, args...)
	if len(fs.notes) < most && !slices.ContainsFunc(fs.notes, func(n Fault) bool { return n.Message == message }) {
		fs.notes = append(fs.notes, Fault{Pos: pos, Message: message})
	}
}

// Notes returns the remarks, as "file:line: message".
func (fs *Files) Notes() (notes []string) {
	for _, n := range fs.notes {
		place := fs.Locate(n.Pos)
		notes = append(notes, fmt.Sprintf("%s:%d: %s", place.File, place.Line, n.Message))
	}
	return notes
}

// Fault is something wrong with a model, at a place.
type Fault struct {
	Pos     Pos
	File    string // if the fault is in a file as a whole
	Message string
}

// Fail abandons the reading of a model. The parser and the evaluator are deeply
// recursive, so a fault travels as a panic to the one call of Catch.
func Fail(pos Pos, format string, args ...any) {
	panic(&Fault{Pos: pos, Message: fmt.Sprintf(format, args...)})
}

// FailIn is Fail for a file as a whole.
func FailIn(file, format string, args ...any) {
	panic(&Fault{File: file, Message: fmt.Sprintf(format, args...)})
}

// Catch runs read and returns the fault with which it failed, if any.
func Catch(read func()) (fault *Fault) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case *Fault:
			fault = r
		default:
			panic(r)
		}
	}()
	read()
	return nil
}

// Count writes "1 subscript" or "2 subscripts".
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
