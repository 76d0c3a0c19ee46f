package syntax

// A declared suffix is a hint to some other solver, such as a scale or a
// priority, and is skipped. These are not mere hints: they change the problem.
var structuralSuffixes = wordSet("sosno ref sos sosref objpriority objweight lbpen ubpen rhspen")

// suffixDeclaration reads "suffix name attributes;".
func (p *parser) suffixDeclaration() {
	if p.next(); p.tok.kind != word {
		p.expected("the name of the suffix")
	}
	p.suffixes[p.tok.text] = true
	p.skipStatement()
}

// hint checks that a suffix is one to skip, and notes that it is skipped.
func (p *parser) hint(name token) {
	if !p.suffixes[name.text] && name.text != "sstatus" || structuralSuffixes[name.text] {
		refuse(p.at(name.start-1), "suffixes such as ."+shorten(name.text))
	}
	p.files.Note(p.at(name.start), "the suffix %s is a hint for another solver, and is skipped", name.text)
}

// skipSuffixValue passes the rest of a let, if its target has a suffix. The current token is the target's name.
func (p *parser) skipSuffixValue() bool {
	dot := p.scanUntil(func(t token) bool { return t.text == "." || t.text == ":=" || t.text == ";" })
	if dot.text != "." || p.names[p.tok.text] == nil {
		return false
	}
	p.hint(p.scan(dot.end))
	p.skipStatement()
	return true
}

// suffixAttribute passes "suffix name value" in a declaration, if it is there.
func (p *parser) suffixAttribute() bool {
	if !p.accept("suffix") {
		return false
	}
	p.hint(p.tok)
	p.next()
	p.scalar()
	return true
}

func (p *parser) refuseSuffix() {
	if p.is(".") && p.peek().kind == word {
		refuse(p.pos(), "suffixes such as ."+shorten(p.peek().text))
	}
}
