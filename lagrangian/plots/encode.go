package plots

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgeps"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/auglag/auglag/lagrangian/internal/atomicfile"
	"github.com/auglag/auglag/lagrangian/internal/mathtext/outline"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/internal/pdf"
)

const defaultDPI = 300

// Save writes the figure in the format that the path's extension names: .pdf,
// .svg, .eps or .png, or its series as .csv. The file is written whole or not at all.
func (f *Figure) Save(path string) error {
	data, err := f.Encode(strings.TrimPrefix(filepath.Ext(path), "."))
	if err != nil {
		return fmt.Errorf("cannot save %s: %w", path, err)
	}
	return atomicfile.Write(path, data)
}

// Encode returns the figure as "pdf", "svg", "eps" or "png", or the points of
// its series as "csv". The same figure always gives the same bytes.
func (f *Figure) Encode(format string) ([]byte, error) {
	format = strings.ToLower(format)
	var buffer bytes.Buffer
	err := f.guard(func() error {
		if format == "csv" {
			return f.writeCSV(&buffer)
		}
		page, err := f.arrange(f.Width, f.Height)
		if err != nil {
			return err
		}
		canvas, err := newCanvas(format, page.size, cmp.Or(f.DPI, defaultDPI))
		if err != nil {
			return err
		}
		page.draw(draw.Canvas{Canvas: canvas, Rectangle: vg.Rectangle{Max: page.size}})
		_, err = canvas.WriteTo(&buffer)
		return err
	})
	if err != nil {
		return nil, err
	}
	if format == "eps" {
		return mendedEPS(buffer.Bytes()), nil
	}
	return buffer.Bytes(), nil
}

// Draw draws the figure to fill a gonum canvas, whatever its Width and Height.
func (f *Figure) Draw(c draw.Canvas) error {
	return f.guard(func() error {
		page, err := f.arrange(c.Size().X, c.Size().Y)
		if err != nil {
			return err
		}
		c.Push()
		defer c.Pop()
		c.Translate(c.Min)
		page.draw(draw.Canvas{Canvas: c.Canvas, Rectangle: vg.Rectangle{Max: page.size}})
		return nil
	})
}

// Size returns the width and height at which the figure is saved, or zeros if
// it cannot be.
func (f *Figure) Size() (width, height vg.Length) {
	_ = f.guard(func() error { // Encode reports the error
		page, err := f.arrange(f.Width, f.Height)
		if err == nil {
			width, height = page.size.X, page.size.Y
		}
		return err
	})
	return width, height
}

// guard runs work if f is sound. gonum's scales and plotters, which a user may
// have put in a panel, panic on data that they dislike.
func (f *Figure) guard(work func() error) error {
	if err := f.Err(); err != nil {
		return err
	}
	if err := catch("drawing", work); err != nil {
		return fmt.Errorf("plots: %w", err)
	}
	return nil
}

// catch turns a panic in work into an error that names the place.
func catch(place string, work func() error) (err error) {
	defer nlp.Catch(&err)
	defer nlp.Blame(func() string { return place })
	return work()
}

func newCanvas(format string, size vg.Point, dpi int) (vg.CanvasWriterTo, error) {
	switch format {
	case "pdf":
		return pdf.New(size), nil
	case "svg":
		return vgsvg.New(size.X, size.Y), nil
	case "eps":
		return vgeps.New(wholePoints(size.X), wholePoints(size.Y)), nil
	case "png":
		if pixels := size.X.Dots(float64(dpi)) * size.Y.Dots(float64(dpi)); pixels > maxPixels {
			return nil, fmt.Errorf("at %d DPI the picture would have %.3g pixels", dpi, pixels)
		}
		return vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(size.X, size.Y), vgimg.UseDPI(dpi))}, nil
	}
	return nil, fmt.Errorf("the format %q is not one of pdf, svg, eps, png and csv", format)
}

var epsDate = regexp.MustCompile(`%%CreationDate:.*\n`)

// mendedEPS drops the date, and the % too many in gonum's first line, which hides the bounding box.
func mendedEPS(data []byte) []byte {
	return epsDate.ReplaceAll(bytes.Replace(data, []byte("%%!PS"), []byte("%!PS"), 1), nil)
}

// wholePoints rounds a side of the page up, as an EPS bounding box requires.
func wholePoints(length vg.Length) vg.Length { return vg.Length(math.Ceil(length.Points())) }

// outlined draws the text of gonum's own plotters as outlines too.
type outlined struct{ vg.Canvas }

func (c outlined) FillString(face font.Face, at vg.Point, text string) {
	outline.FillString(c.Canvas, face, at, text)
}
