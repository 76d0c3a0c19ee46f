package nb

import (
	"encoding/gob"
	"fmt"
	"os"
	"strings"

	"github.com/janpfeifer/gonb/gonbui"
	"github.com/janpfeifer/gonb/gonbui/protocol"
)

// output is one thing to show. Its text stands in where HTML or a picture cannot be shown.
type output struct {
	text, html string
	png        []byte
	width      int // of the picture, in CSS pixels

	progressID string // makes it replace the last output of that id; with no HTML it is a progress line
}

func display(o output) {
	progress.retire()
	send(o)
}

func send(o output) {
	switch {
	case gonbui.IsNotebook:
		gob.Register(map[string]any{}) // for the metadata; the kernel knows this type
		gonbui.SendData(o.displayData())
		gonbui.Sync() // or the cell might end, or print, before the kernel has it
	case o.progressID == "":
		fmt.Println(strings.TrimRight(o.text, "\n"))
	case isTerminal(os.Stderr):
		fmt.Fprint(os.Stderr, "\r\x1b[K", o.text)
	}
}

func (o output) displayData() *protocol.DisplayData {
	d := &protocol.DisplayData{Data: map[protocol.MIMEType]any{protocol.MIMETextPlain: o.text}, DisplayID: o.progressID}
	if o.html != "" {
		d.Data[protocol.MIMETextHTML] = o.html
	}
	switch {
	case o.png != nil:
		d.Data[protocol.MIMEImagePNG] = o.png
		d.Metadata = map[string]any{string(protocol.MIMEImagePNG): map[string]any{"width": o.width}}
	case o.progressID != "" && o.html == "":
		d.Metadata = map[string]any{"progress": true} // make notebooks does not save these
	}
	return d
}

func isTerminal(f *os.File) bool {
	info, err := f.Stat()
	return err == nil && info.Mode()&os.ModeCharDevice != 0
}
