package syntax

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/auglag/auglag/lagrangian/ampl/internal/source"
)

// suspended is a text that goes on when the file that it named has been read.
type suspended struct {
	file             *source.File
	offset           int
	section, sawData bool
	spliced          bool // the named file stands in the text as it is, and leaves its mode in force
}

var fileWords = wordSet("model data include commands")

// fileStatement reads "data;" or "model;", or one of the fileWords and the name
// of a file. It then starts on that file, or returns the data of a table.
func (p *parser) fileStatement() []*Command {
	pos, keyword := p.pos(), p.tok.text
	if (keyword == "data" || keyword == "model") && p.scanMark(p.tok.end) == ';' {
		p.next()
		p.inSection = keyword == "data"
		p.sawData = p.sawData || p.inSection
		return nil
	}
	file, end := p.namedFile()
	if keyword == "data" && isTable(file) {
		p.resume(p.file, end)
		return p.checkLateData(p.csvData(file))
	}
	p.suspend(pos, file, end, keyword == "include")
	if keyword != "include" {
		p.inSection, p.sawData = keyword == "data", keyword == "data"
	}
	return nil
}

// scanMark returns the first byte from an offset on that is no blank or comment.
func (p *parser) scanMark(offset int) byte {
	if i := p.skipBlanks(offset); i < len(p.file.Text) {
		return p.file.Text[i]
	}
	return 0
}

// The name after include is one word. After the other keywords it may hold spaces.
var (
	includedName = regexp.MustCompile(`^[ \t]*(?:"([^"\n]+)"|'([^'\n]+)'|([^\s;#]+))`)
	fileName     = regexp.MustCompile(`^[ \t]*(?:"([^"\n]+)"|'([^'\n]+)'|([^\n;#]*[^\s;#]))`)
)

// namedFile opens the file whose name follows the current word, and returns where the name ends.
func (p *parser) namedFile() (_ *source.File, end int) {
	pos, form := p.pos(), fileName
	if p.is("include") {
		form = includedName
	}
	match := form.FindStringSubmatch(p.file.Text[p.tok.end:])
	if match == nil {
		p.next()
		p.expected(`";" or the name of a file`)
	}
	if strings.HasPrefix(match[3], "(") {
		refuse(pos, "computed file names")
	}
	name := match[1] + match[2] + match[3]
	end = p.tok.end + len(match[0])

	// A data file that the caller named stands for the one of its name, and is read here.
	base := func(name string) string { return path.Base(strings.ReplaceAll(name, `\`, "/")) }
	if i := slices.IndexFunc(p.unread, func(f *source.File) bool { return base(f.Name) == base(name) }); i >= 0 {
		file := p.unread[i]
		p.unread = slices.Delete(p.unread, i, i+1)
		return file, end
	}
	if p.file.Folder == "" {
		source.Fail(pos, "a model given as text cannot read the file %s; load the model from a file, or name this one as a data file", shorten(name))
	}
	in, err := p.files.Included.Open(&p.file.Input, name)
	if err != nil {
		source.Fail(pos, "cannot read the file %s: %v", shorten(name), err)
	}
	return p.files.Add(in), end
}

// suspend leaves the current text at an offset, for a file that it names at pos.
func (p *parser) suspend(pos source.Pos, file *source.File, offset int, spliced bool) {
	p.outer = append(p.outer, suspended{p.file, offset, p.inSection, p.sawData, spliced})
	if slices.ContainsFunc(p.outer, func(s suspended) bool { return s.file.Path == file.Path && file.Path != "" }) {
		source.Fail(pos, "%s is already being read, so the files name each other in a cycle", file.Name)
	}
	p.resume(file, 0)
}

// endFile returns to the text that named the current one, if any did.
func (p *parser) endFile() bool {
	if len(p.outer) == 0 {
		return false
	}
	s := p.outer[len(p.outer)-1]
	if p.outer = p.outer[:len(p.outer)-1]; !s.spliced {
		p.inSection, p.sawData = s.section, s.sawData
	}
	p.resume(s.file, s.offset)
	return true
}

func (p *parser) resume(file *source.File, offset int) {
	p.file, p.tok = file, token{start: offset, end: offset}
	p.next()
}

// splice passes into or out of a file that is included in the middle of a data statement.
func (p *parser) splice() bool {
	if p.is("include") {
		pos := p.pos()
		file, end := p.namedFile()
		p.suspend(pos, file, end, true)
		return true
	}
	return p.tok.kind == endOfText && len(p.outer) > 0 && p.outer[len(p.outer)-1].spliced && p.endFile()
}
