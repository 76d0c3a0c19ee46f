package ampl

import (
	"cmp"
	"fmt"
	"strings"
	"unicode"

	"github.com/auglag/auglag/lagrangian/ampl/internal/source"
)

// Error is a fault in a model or its data, or a feature that is not supported.
type Error struct {
	File         string // the path; for a text, Options.Name, or "data" for Options.Data
	Line, Column int    // from 1, in characters; 0 if the fault has no one place
	Message      string

	text string // the line itself
}

// catch runs read, and returns the fault with which it failed as an *Error.
func catch(files *source.Files, read func()) error {
	fault := source.Catch(read)
	if fault == nil {
		return nil
	}
	place := files.Locate(fault.Pos)
	return &Error{File: cmp.Or(fault.File, place.File, "model"), Line: place.Line, Column: place.Column, Message: fault.Message, text: place.Text}
}

// Error returns "file:line:column: message", and then the line with a caret.
func (e *Error) Error() string {
	if e.Line == 0 {
		return e.File + ": " + e.Message
	}
	return fmt.Sprintf("%s:%d:%d: %s", e.File, e.Line, e.Column, e.Message) + e.excerpt()
}

// excerpt shows the part of the line around the column.
func (e *Error) excerpt() string {
	const reach = 70 // characters on each side
	if e.text == "" {
		return ""
	}
	line := []rune(e.text)
	at := min(max(e.Column-1, 0), len(line))
	before, after := string(line[max(at-reach, 0):at]), string(line[at:min(at+reach, len(line))])
	if at > reach {
		before = "…" + before
	}
	if at+reach < len(line) {
		after += "…"
	}
	visible := func(r rune) rune {
		switch {
		case r == '\t':
			return ' '
		case !unicode.IsGraphic(r):
			return unicode.ReplacementChar
		}
		return r
	}
	return fmt.Sprintf("\n    %s\n    %*s^", strings.Map(visible, before+after), len([]rune(before)), "")
}
