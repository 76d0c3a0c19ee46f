package pdf

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"math"
	"os/exec"
	"strings"
	"testing"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/auglag/auglag/lagrangian/internal/mathtext/outline"
)

var size = vg.Point{X: 300, Y: 200}

// poppler runs one of that library's tools on the page. They are the independent reader here.
func poppler(t *testing.T, c *Canvas, tool string, arguments ...string) []byte {
	t.Helper()
	if _, err := exec.LookPath(tool); err != nil {
		t.Skip(tool, "is not installed")
	}
	var file, complaints bytes.Buffer
	if _, err := c.WriteTo(&file); err != nil {
		t.Fatal(err)
	}
	command := exec.CommandContext(t.Context(), tool, arguments...)
	command.Stdin, command.Stderr = &file, &complaints
	out, err := command.Output()
	if err != nil || complaints.Len() > 0 {
		t.Fatalf("%s: %v %s", tool, err, &complaints)
	}
	return out
}

func write(c vg.Canvas, label string, size, y vg.Length, rotation float64) {
	style := text.Style{Color: color.Black, Font: font.Font{Size: size}, Rotation: rotation}
	outline.Handler{}.Draw(c, label, style, vg.Point{X: 20, Y: y})
}

func TestTextCanBeReadBack(t *testing.T) {
	var many []rune // more than one subset holds
	for r := '!'; r <= 'ÿ'; r++ {
		if r <= '~' && r != '$' && r != '\\' || r >= 'À' && r != '×' && r != '÷' {
			many = append(many, r)
		}
	}
	c := New(size)
	write(c, `AVA, the penalty $\rho$ Ж`, 10, 100, 0)
	write(c, string(many), 2, 50, 0)
	if read := string(poppler(t, c, "pdftotext", "-", "-")); !strings.Contains(read, "AVA, the penalty ρ Ж") || !strings.Contains(read, string(many)) {
		t.Errorf("the text is %q", read)
	}
	fonts := string(poppler(t, c, "pdffonts", "-"))
	if strings.Count(fonts, "LMRoman9-Regular") != 2 || strings.Count(fonts, "yes yes yes") != 4 {
		t.Errorf("the fonts are not all embedded:\n%s", fonts)
	}
}

func TestThePageLooksLikeGonumsPicture(t *testing.T) {
	const dpi = 144
	drawing := func(c vg.Canvas) {
		write(c, `$\frac{\sqrt{x_i^2}}{\bar\lambda}$ Ta Ж`, 40, 90, 0.3)
		c.Push()
		c.Translate(vg.Point{X: 200, Y: 60})
		c.Rotate(0.5)
		c.SetColor(color.NRGBA{0, 0, 0xFF, 0x80})
		var pie vg.Path
		pie.Move(vg.Point{})
		pie.Arc(vg.Point{}, 50, 0.3, 4)
		pie.Close()
		c.Fill(pie)
		c.Pop()
		c.SetLineWidth(5)
		var bow vg.Path
		bow.Move(vg.Point{X: 10, Y: 10})
		bow.QuadTo(vg.Point{X: 50, Y: 90}, vg.Point{X: 120, Y: 10})
		c.Stroke(bow)
		picture := image.NewNRGBA(image.Rect(0, 0, 80, 80))
		for i := range 80 * 30 {
			picture.Set(i%80, i/80, color.NRGBA{0xFF, 0, 0, 0xFF})
		}
		c.DrawImage(vg.Rectangle{Min: vg.Point{X: 250, Y: 150}, Max: vg.Point{X: 290, Y: 190}}, picture)
	}
	c, direct := New(size), vgimg.NewWith(vgimg.UseWH(size.X, size.Y), vgimg.UseDPI(dpi))
	drawing(c)
	drawing(direct)
	rendered, err := png.Decode(bytes.NewReader(poppler(t, c, "pdftoppm", "-r", "144", "-png", "-")))
	if err != nil {
		t.Fatal(err)
	}
	const block = 20
	for corner := range 600 / block * 400 / block {
		difference := 0.0
		for i := range block * block {
			x, y := corner%(600/block)*block+i%block, corner/(600/block)*block+i/block
			_, ours, _, _ := rendered.At(x, y).RGBA()
			_, theirs, _, _ := direct.Image().At(x, y).RGBA()
			difference += (float64(ours) - float64(theirs)) / 0xFFFF / (block * block)
		}
		if math.Abs(difference) > 0.12 {
			t.Errorf("block %d differs by %.2f of full ink", corner, difference)
		}
	}
}
