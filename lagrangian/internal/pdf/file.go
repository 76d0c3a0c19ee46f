package pdf

import (
	"bytes"
	"compress/zlib"
	"fmt"
	"io"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
)

// A file is a list of objects, numbered from 1.
type file struct{ objects []string }

func (f *file) add(format string, args ...any) (number int) {
	f.objects = append(f.objects, fmt.Sprintf(format, args...))
	return len(f.objects)
}

func (f *file) stream(entries string, data []byte) (number int) {
	var packed bytes.Buffer
	w := zlib.NewWriter(&packed)
	_, _ = w.Write(data) // a buffer takes everything
	_ = w.Close()
	return f.add("<< %s /Filter /FlateDecode /Length %d >>\nstream\n%s\nendstream", entries, packed.Len(), packed.Bytes())
}

// WriteTo writes the page as a PDF file.
func (c *Canvas) WriteTo(w io.Writer) (int64, error) {
	f := file{slices.Clone(c.file.objects)}
	var fonts, images, alphas strings.Builder
	for _, s := range c.fonts {
		fmt.Fprintf(&fonts, "/F%d %d 0 R ", s.number, s.embed(&f))
	}
	for i, object := range c.images {
		fmt.Fprintf(&images, "/I%d %d 0 R ", i, object)
	}
	for a, used := range c.alphas {
		if used {
			fmt.Fprintf(&alphas, "/A%d << /CA %s /ca %[2]s >> ", a, numbers(vg.Length(a)/0xFF))
		}
	}
	content := f.stream("", c.content.Bytes())
	page := f.add("<< /Type /Page /Parent %d 0 R /MediaBox [0 0 %s] /Contents %d 0 R /Resources << /Font << %s>> /XObject << %s>> /ExtGState << %s>> >> >>",
		content+2, numbers(c.size.X, c.size.Y), content, &fonts, &images, &alphas)
	catalog := f.add("<< /Type /Catalog /Pages %d 0 R >>", f.add("<< /Type /Pages /Kids [%d 0 R] /Count 1 >>", page))

	out := bytes.NewBufferString("%PDF-1.4\n%\xE2\xE3\xCF\xD3\n")
	var offsets strings.Builder
	for i, object := range f.objects {
		fmt.Fprintf(&offsets, "%010d 00000 n \n", out.Len())
		fmt.Fprintf(out, "%d 0 obj\n%s\nendobj\n", i+1, object)
	}
	fmt.Fprintf(out, "xref\n0 %d\n0000000000 65535 f \n%strailer\n<< /Size %[1]d /Root %[3]d 0 R >>\nstartxref\n%d\n%%%%EOF\n",
		len(f.objects)+1, &offsets, catalog, out.Len())
	return out.WriteTo(w)
}
