package main

import (
	"go/scanner"
	"go/token"
	"slices"
	"strings"

	"github.com/janpfeifer/gonb/internal/kernel"
)

// finished adds to the cursor's line what lets a half-typed cell parse: a name
// after a final dot, and the closing brackets that are still to come. GoNB
// gives gopls no imports for a cell that does not parse.
func finished(code string, cursor int) string {
	lines, row, column := kernel.JupyterToLinesAndCursor(code, cursor)
	if row >= len(lines) || column > len(lines[row]) {
		return code
	}
	before, after := lines[row][:column], lines[row][column:]
	if rest := strings.TrimSpace(after); strings.HasSuffix(before, ".") && (rest == "" || strings.ContainsAny(rest[:1], ",)]}")) {
		after = " X" + after // exported, so that the import stays; apart from the cursor, or GoNB drops the completions
	}
	lines[row] = before + after + missingBrackets(code)
	return strings.Join(lines, "\n")
}

func missingBrackets(code string) string {
	closers := map[token.Token]token.Token{token.LPAREN: token.RPAREN, token.LBRACK: token.RBRACK, token.LBRACE: token.RBRACE}
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile("", -1, len(code)), []byte(code), nil, 0)
	var awaited []token.Token
	for _, t, _ := s.Scan(); t != token.EOF; _, t, _ = s.Scan() {
		if closer, opens := closers[t]; opens {
			awaited = slices.Insert(awaited, 0, closer)
		} else if i := slices.Index(awaited, t); i >= 0 {
			awaited = slices.Delete(awaited, i, i+1)
		}
	}
	var missing strings.Builder
	for _, t := range awaited {
		missing.WriteString(t.String())
	}
	return missing.String()
}
