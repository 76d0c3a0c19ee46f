package main

import (
	"go/scanner"
	"go/token"
	"regexp"
	"strings"

	"github.com/janpfeifer/gonb/internal/goexec"
)

// takenByGoNB matches the lines that GoNB removes from a cell, and perhaps runs
// as commands, without looking whether they stand inside a string.
var takenByGoNB = regexp.MustCompile(`^(?:[!%]|//gonb:|package)`)

// keepLiterals hides such lines where they are part of a raw string, as a model's
// are. It closes and reopens the string before each, which keeps its value and its lines.
func keepLiterals(code string) string {
	lines := strings.Split(code, "\n")
	if first := goexec.TrimGonbCommentPrefix(lines[0]); len(first) > 2 && first[:2] == "%%" && first[2] != ' ' && first[2] != '\t' {
		return code // %%bash, %%writefile and their like hold no Go
	}
	var before strings.Builder // the Go code so far
	for i, line := range lines {
		switch {
		case !takenByGoNB.MatchString(line):
			before.WriteString(line + "\n")
		case endsInRawString(before.String()):
			before.WriteString(line + "\n")
			lines[i] = "`+`" + line
		}
	}
	return strings.Join(lines, "\n")
}

func endsInRawString(code string) (open bool) {
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile("", -1, len(code)), []byte(code), nil, 0)
	for _, t, text := s.Scan(); t != token.EOF; _, t, text = s.Scan() {
		open = open || t == token.STRING && strings.Count(text, "`") == 1 && text[0] == '`'
	}
	return open
}
