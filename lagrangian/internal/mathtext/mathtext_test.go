package mathtext

import (
	"flag"
	"strings"
	"testing"
	"unicode"

	"pgregory.net/rapid"
)

// The properties are tried on the same cases every time, unless -rapid.seed says otherwise.
func init() { _ = flag.Set("rapid.seed", "1") }

func TestLabels(t *testing.T) {
	for _, c := range []struct{ label, text, html, latex string }{
		{`a_b & 50% <c>`, "a_b & 50% <c>", "a_b &amp; 50% &lt;c&gt;", `a\_b \& 50\% \textless{}c\textgreater{}`},
		{`\rho_k`, "ρₖ", "<i>ρ</i><sub><i>k</i></sub>", `$\rho_{k}$`},
		{`\$5, $-x-1$`, "$5, −x − 1", "$5, −<i>x</i>\u202f−\u202f1", `\$5, $-x-1$`},
		{`$\bar x^*$`, "x̄*", "<i>x̄</i>*", `$\bar{x}^{\ast}$`},
		{`$\frac{\rho}{2}y$`, "(ρ/2)y", "(<i>ρ</i>/2)<i>y</i>", `$\frac{\rho}{2}y$`},
		{`$\gamma_{\max}$`, "γ_max", "<i>γ</i><sub>max</sub>", `$\gamma_{\max}$`},
		{"10⁻⁸ é", "10⁻⁸ é", "10<sup>−8</sup> é", `1$\textrm{0}^{-8}$ \'{e}`},
	} {
		l, err := Parse(c.label)
		if err != nil || l.Unicode() != c.text || l.HTML() != c.html || l.LaTeX() != c.latex {
			t.Errorf("%s gives %q, %q, %q, %v", c.label, l.Unicode(), l.HTML(), l.LaTeX(), err)
		}
	}
}

func TestErrorsNameTheCause(t *testing.T) {
	for label, want := range map[string]string{
		`$x`: "closing $", `${x$`: "closing }", `$x}$`: "closes nothing", `$x^$`: "^ needs", `$x_1_2$`: "need braces",
		`\input{x}`: `unknown command \input`, `\frac{1}`: `\frac needs`, `\text x`: "in braces",
		"$" + strings.Repeat("{", 1e5): "too deeply",
	} {
		if _, err := Parse(label); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20s: want %q, got %.80v", label, want, err)
		}
	}
}

func TestEscapedTextStaysText(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringOf(rapid.RuneFrom([]rune(`\$ab_^{}% rho`))).Draw(t, "text")
		if l, err := Parse(Escape(text)); err != nil || l.Unicode() != text {
			t.Fatalf("%q came back as %q, %v", text, l.Unicode(), err)
		}
	})
}

func TestAnyLabelGivesBalancedASCIILaTeX(t *testing.T) {
	pieces := rapid.OneOf(rapid.StringN(1, 1, -1), rapid.SampledFrom(strings.Fields(`$ { } ^ _ ' x ² ̄ \frac \bar \text{ \sqrt \left \, \\ %`)))
	rapid.Check(t, func(t *rapid.T) {
		l, err := ParseMath(strings.Join(rapid.SliceOfN(pieces, 0, 6).Draw(t, "label"), ""))
		if err != nil {
			return
		}
		bare := strings.NewReplacer(`\{`, "", `\}`, "", `\$`, "", `\%`, "").Replace(l.LaTeX())
		if strings.Count(bare, "{") != strings.Count(bare, "}") || strings.Count(bare, "$")%2 != 0 ||
			strings.ContainsFunc(bare, func(r rune) bool { return r > unicode.MaxASCII || r == '%' }) {
			t.Fatal(l.LaTeX())
		}
	})
}
