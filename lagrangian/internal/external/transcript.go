package external

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// A transcript keeps the end of a program's output, and the counts in it.
type transcript struct {
	tail                    []byte
	line                    []byte // the start of the line being written
	iterations, evaluations int
}

const (
	tailBytes = 4096
	lineBytes = 300
)

// countLine matches the lines of Ipopt's summary, which its descendants print too.
var countLine = regexp.MustCompile(`^Number of (Iterations\.*:|objective function evaluations *=) *(\d{1,9})\s*$`)

func (t *transcript) Write(p []byte) (int, error) {
	if t.tail = append(t.tail, p...); len(t.tail) > 2*tailBytes {
		t.tail = slices.Delete(t.tail, 0, len(t.tail)-tailBytes)
	}
	for piece := range bytes.Lines(p) {
		if t.line = append(t.line, piece[:min(len(piece), lineBytes-len(t.line))]...); piece[len(piece)-1] != '\n' {
			continue
		}
		// A program that starts again prints a summary for each attempt.
		if match := countLine.FindSubmatch(t.line); match != nil {
			if count, _ := strconv.Atoi(string(match[2])); match[1][0] == 'I' {
				t.iterations += count
			} else {
				t.evaluations += count
			}
		}
		t.line = t.line[:0]
	}
	return len(p), nil
}

// lastWords continues a message about the program.
func (t *transcript) lastWords() string {
	if words := oneLine(string(t.tail), 4); words != "" {
		return "; its last words: " + words
	}
	return "; it printed nothing"
}

var colourCode = regexp.MustCompile(`\x1b\[[0-9;]*[A-Za-z]`)

// oneLine joins the last few lines of a text, without what a terminal would act on.
func oneLine(text string, count int) string {
	var lines []string
	for line := range strings.Lines(colourCode.ReplaceAllString(strings.ToValidUTF8(text, "?"), "")) {
		words := strings.FieldsFunc(line, func(r rune) bool { return unicode.IsSpace(r) || !unicode.IsGraphic(r) })
		if runes := []rune(strings.Join(words, " ")); len(runes) > lineBytes {
			lines = append(lines, "…"+string(runes[len(runes)-lineBytes:]))
		} else if len(runes) > 0 {
			lines = append(lines, string(runes))
		}
	}
	return strings.Join(lines[max(len(lines)-count, 0):], " | ")
}
