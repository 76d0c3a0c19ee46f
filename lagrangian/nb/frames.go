package nb

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/auglag/auglag/lagrangian/internal/mathtext/outline"
	"github.com/auglag/auglag/lagrangian/plots"
)

// unitsPerPoint is the resolution of a frame: a fifth of a pixel on a dense screen.
const unitsPerPoint = 20

// An animation holds frames as vector drawings that store what they share only
// once. Axes, glyphs and markers repeat from frame to frame, so a frame costs
// little more than the curves that changed. sliders.js reads it.
type animation struct {
	Width, Height int // of the largest frame, in units

	Tags   pool[string] // SVG elements, open for a d attribute
	Shapes pool[string] // path data relative to its first point
	Marks  pool[[]int]  // a tag, then a shape, x and y for each piece of the path
	Frames [][]int      // the marks of each, from the back to the front
}

// A pool numbers its distinct items in the order of their first use.
type pool[T any] struct {
	Items []T
	index map[string]int
}

func (p *pool[T]) number(item T) int {
	key := fmt.Sprint(item)
	i, seen := p.index[key]
	if !seen {
		if p.index == nil {
			p.index = map[string]int{}
		}
		i, p.Items = len(p.Items), append(p.Items, item)
		p.index[key] = i
	}
	return i
}

// add draws f as the next frame.
func (a *animation) add(f *plots.Figure) error {
	if err := f.Err(); err != nil {
		return err
	}
	width, height := f.Size()
	if width == 0 {
		_, err := f.Encode("svg") // which has the reason
		return err
	}
	c := &frameCanvas{animation: a, state: penState{colour: color.Black, width: 1, xx: unitsPerPoint, yy: unitsPerPoint}}
	if err := errors.Join(f.Draw(draw.NewCanvas(c, width, height)), c.err); err != nil {
		return err
	}
	a.Width, a.Height = max(a.Width, round(width.Points()*unitsPerPoint)), max(a.Height, round(height.Points()*unitsPerPoint))
	a.Frames = append(a.Frames, c.marks)
	return nil
}

// encode returns the animation as JSON, compressed by gzip, in base 64.
func (a *animation) encode() (string, error) {
	var packed bytes.Buffer
	zip := gzip.NewWriter(&packed)
	if err := errors.Join(json.NewEncoder(zip).Encode(a), zip.Close()); err != nil {
		return "", err
	}
	return base64.StdEncoding.EncodeToString(packed.Bytes()), nil
}

func round(v float64) int { return int(math.Round(v)) }

// A frameCanvas is the vg.Canvas on which one frame is recorded.
type frameCanvas struct {
	animation *animation
	marks     []int
	state     penState
	saved     []penState
	err       error
}

type penState struct {
	colour     color.Color
	width      vg.Length
	dashes     []vg.Length
	dashOffset vg.Length
	// The point (x, y) is drawn at (xx·x + xy·y + x0, yx·x + yy·y + y0) units.
	xx, xy, yx, yy, x0, y0 float64
}

func (s penState) locate(p vg.Point) (x, y float64) {
	return s.xx*p.X.Points() + s.xy*p.Y.Points() + s.x0, s.yx*p.X.Points() + s.yy*p.Y.Points() + s.y0
}

func (s penState) units(l vg.Length) string {
	return strconv.Itoa(round(l.Points() * math.Sqrt(math.Abs(s.xx*s.yy-s.xy*s.yx))))
}

func (s penState) paint() string {
	c := color.NRGBAModel.Convert(s.colour).(color.NRGBA)
	return fmt.Sprintf("#%02x%02x%02x%02x", c.R, c.G, c.B, c.A)
}

func (c *frameCanvas) SetLineWidth(w vg.Length) { c.state.width = w }

func (c *frameCanvas) SetLineDash(pattern []vg.Length, offset vg.Length) {
	c.state.dashes, c.state.dashOffset = slices.Clone(pattern), offset
}

func (c *frameCanvas) SetColor(colour color.Color) {
	if colour == nil {
		colour = color.Black
	}
	c.state.colour = colour
}

func (c *frameCanvas) Rotate(angle float64) {
	s := &c.state
	sin, cos := math.Sincos(angle)
	s.xx, s.xy, s.yx, s.yy = s.xx*cos+s.xy*sin, s.xy*cos-s.xx*sin, s.yx*cos+s.yy*sin, s.yy*cos-s.yx*sin
}

func (c *frameCanvas) Translate(p vg.Point) { c.state.x0, c.state.y0 = c.state.locate(p) }

func (c *frameCanvas) Scale(x, y float64) {
	s := &c.state
	s.xx, s.yx, s.xy, s.yy = s.xx*x, s.yx*x, s.xy*y, s.yy*y
}

func (c *frameCanvas) Push() { c.saved = append(c.saved, c.state) }

func (c *frameCanvas) Pop() { c.state, c.saved = c.saved[len(c.saved)-1], c.saved[:len(c.saved)-1] }

func (c *frameCanvas) Stroke(path vg.Path) {
	s := c.state
	if s.width <= 0 {
		return
	}
	tag := fmt.Sprintf(`<path fill="none" stroke="%s" stroke-width="%s"`, s.paint(), s.units(s.width))
	if len(s.dashes) > 0 {
		var lengths []string
		for _, d := range s.dashes {
			lengths = append(lengths, s.units(d))
		}
		tag += fmt.Sprintf(` stroke-dasharray="%s" stroke-dashoffset="%s"`, strings.Join(lengths, " "), s.units(s.dashOffset))
	}
	c.mark(tag, path)
}

func (c *frameCanvas) Fill(path vg.Path) { c.mark(`<path fill="`+c.state.paint()+`"`, path) }

func (c *frameCanvas) FillString(face font.Face, at vg.Point, text string) {
	outline.FillString(c, face, at, text)
}

func (c *frameCanvas) DrawImage(r vg.Rectangle, picture image.Image) {
	var data bytes.Buffer
	c.err = errors.Join(c.err, png.Encode(&data, picture))
	s := c.state
	left, top := s.locate(vg.Point{X: r.Min.X, Y: r.Max.Y})
	c.mark(fmt.Sprintf(`<image transform="matrix(%g %g %g %g %g %g)" width="%g" height="%g" preserveAspectRatio="none" href="%s"`,
		s.xx, s.yx, -s.xy, -s.yy, left, top, r.Size().X.Points(), r.Size().Y.Points(), pngAddress(data.Bytes())), nil)
}

func pngAddress(data []byte) string {
	return "data:image/png;base64," + base64.StdEncoding.EncodeToString(data)
}

func (c *frameCanvas) mark(tag string, path vg.Path) {
	mark := []int{c.animation.Tags.number(tag)}
	path = withoutArcs(path)
	for len(path) > 0 {
		end := 1
		for end < len(path) && path[end].Type != vg.MoveComp {
			end++
		}
		x, y := c.state.locate(path[0].Pos)
		mark = append(mark, c.animation.Shapes.number(c.shape(path[1:end], x, y)), round(x), round(y))
		path = path[end:]
	}
	c.marks = append(c.marks, c.animation.Marks.number(mark))
}

// shape writes the steps of a path from (x0, y0). Points are rounded relative
// to that start, so a glyph has the same text wherever it stands, and rounding
// errors do not add up along a curve.
func (c *frameCanvas) shape(steps vg.Path, x0, y0 float64) string {
	var text []byte
	var atX, atY int
	for _, step := range steps {
		if step.Type == vg.CloseComp {
			text, atX, atY = append(text, 'z'), 0, 0
			continue
		}
		text = append(text, "lqc"[len(step.Control)])
		var toX, toY int
		for _, p := range append(slices.Clip(step.Control), step.Pos) {
			x, y := c.state.locate(p)
			toX, toY = round(x-x0), round(y-y0)
			text = fmt.Appendf(text, "%d %d ", toX-atX, toY-atY)
		}
		atX, atY = toX, toY
	}
	return string(text)
}

// withoutArcs replaces each arc by chords of at most 5°.
func withoutArcs(path vg.Path) (plain vg.Path) {
	const widest = math.Pi / 36
	for _, step := range path {
		if step.Type != vg.ArcComp {
			plain = append(plain, step)
			continue
		}
		sweep := max(-2*math.Pi, min(step.Angle, 2*math.Pi))
		chords := max(1, math.Ceil(math.Abs(sweep)/widest))
		for i := 0.0; i <= chords; i++ {
			sin, cos := math.Sincos(step.Start + sweep*i/chords)
			plain.Line(step.Pos.Add(vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(step.Radius)))
		}
	}
	return plain
}
