package outline

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/recorder"
)

func TestTheFontsHaveTheUsualSymbols(t *testing.T) {
	for _, r := range "𝜌𝛾𝜆𝜖ℎΘ∇∂‖∞≤≥∈ℝℒ∑√×−⋅→′…éãЖ\u0302\u0303\u0307\u20d7" {
		if b := glyph(r); len(b.glyphs[0].Outline) == 0 || reflect.DeepEqual(b, glyph('?')) {
			t.Errorf("no glyph for %q", r)
		}
	}
}

func TestInkStaysInTheLabelsRectangle(t *testing.T) {
	for label := range strings.SplitSeq(`\|h(x^k)\|_\infty;\bar\lambda_i^{k+1};\frac{\sqrt{f^2}}{g_j};two`+"\n"+`lines;10⁻⁸;$broken`, ";") {
		for _, rotation := range []float64{0, math.Pi / 2} {
			style := text.Style{Font: font.Font{Size: 10}, Rotation: rotation, XAlign: text.XCenter, YAlign: text.YTop, Handler: Handler{}}
			var canvas recorder.Canvas
			Handler{}.Draw(&canvas, label, style, vg.Point{})
			r, points := style.Rectangle(label), 0
			for _, action := range canvas.Actions {
				fill, ok := action.(*recorder.Fill)
				for i := 0; ok && i < len(fill.Path); i++ {
					const slack = 0.3
					p := fill.Path[i].Pos
					points++
					if p.X < r.Min.X-slack || p.X > r.Max.X+slack || p.Y < r.Min.Y-slack || p.Y > r.Max.Y+slack {
						t.Fatalf("%s: ink at %v, outside %v", label, p, r)
					}
				}
			}
			if points == 0 {
				t.Errorf("%s: nothing was drawn", label)
			}
		}
	}
}
