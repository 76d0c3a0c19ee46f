package mathtext

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// symbolTable lists each class's commands with their characters. Where two
// commands share a character, LaTeX output uses the first; every first command
// is in the LaTeX kernel.
var symbolTable = []struct {
	class Class
	pairs string
}{
	{Ordinary, `alpha α beta β gamma γ delta δ varepsilon ε epsilon ϵ zeta ζ eta η theta θ vartheta ϑ iota ι
		kappa κ lambda λ mu μ nu ν xi ξ pi π rho ρ varrho ϱ sigma σ varsigma ς tau τ upsilon υ varphi φ phi ϕ
		chi χ psi ψ omega ω Gamma Γ Delta Δ Theta Θ Lambda Λ Xi Ξ Pi Π Sigma Σ Upsilon Υ Phi Φ Psi Ψ Omega Ω
		infty ∞ nabla ∇ partial ∂ ell ℓ emptyset ∅ forall ∀ exists ∃ neg ¬ top ⊤ prime ′ ldots … dots … cdots ⋯
		| ‖ Vert ‖ vert | backslash \ surd √ dagger † ddagger ‡ triangle △ % % $ $ & & # # _ _`},
	{Operator, `sum ∑ prod ∏ int ∫`},
	{Binary, `pm ± mp ∓ times × cdot ⋅ cdot · div ÷ ast ∗ star ⋆ circ ∘ bullet • cup ∪ cap ∩ setminus ∖
		wedge ∧ vee ∨ oplus ⊕ otimes ⊗`},
	{Relation, `le ≤ leq ≤ leqslant ≤ ge ≥ geq ≥ geqslant ≥ ne ≠ neq ≠ approx ≈ sim ∼ simeq ≃ equiv ≡ propto ∝ ll ≪ gg ≫
		in ∈ notin ∉ subset ⊂ subseteq ⊆ supset ⊃ supseteq ⊇ perp ⊥ mid ∣ parallel ∥ succ ≻ succeq ⪰ prec ≺ preceq ⪯
		to → rightarrow → leftarrow ← gets ← leftrightarrow ↔ uparrow ↑ downarrow ↓ mapsto ↦ searrow ↘ nearrow ↗
		Rightarrow ⇒ implies ⇒ Leftarrow ⇐ Leftrightarrow ⇔ iff ⇔`},
	{Opening, `{ { langle ⟨ lfloor ⌊ lceil ⌈ lVert ‖ lvert |`},
	{Closing, `} } rangle ⟩ rfloor ⌋ rceil ⌉ rVert ‖ rvert |`},
}

// plainClasses covers the characters that need no command.
var plainClasses = map[rune]Class{
	'+': Binary, '−': Binary, '=': Relation, '<': Relation, '>': Relation, ':': Relation,
	'(': Opening, '[': Opening, ')': Closing, ']': Closing, ',': Punctuation, ';': Punctuation,
}

var (
	functionNames = strings.Fields("arg cos cosh det dim exp inf ker lim liminf limsup ln log max min sin sinh sup tan tanh")

	spaces = map[string]float64{
		",": thinSpace, ":": mediumSpace, ";": thickSpace, "!": -thinSpace, " ": 1.0 / 3, "quad": 1, "qquad": 2,
	}
	fonts = map[string]Font{
		"mathrm": Upright, "mathit": Italic, "mathbf": Bold, "boldsymbol": Bold, "mathcal": Calligraphic, "mathbb": Blackboard,
	}
	accents = map[string]string{
		"bar": Macron, "overline": Macron, "hat": "\u0302", "widehat": "\u0302", "tilde": "\u0303", "widetilde": "\u0303",
		"dot": "\u0307", "ddot": "\u0308", "vec": "\u20d7",
	}
	// sizers are accepted and ignored: a label's delimiters have one size.
	sizers = strings.Fields("left right big Big bigl bigr Bigl Bigr displaystyle textstyle")
)

// Macron is the combining mark of \bar and \overline.
const Macron = "\u0304"

type spelling struct {
	command string
	class   Class
}

var symbolOf, spellingOf = indexSymbols()

func indexSymbols() (map[string]Node, map[rune]spelling) {
	symbols, spellings := map[string]Node{}, map[rune]spelling{}
	for _, group := range symbolTable {
		fields := strings.Fields(group.pairs)
		for i := 0; i < len(fields); i += 2 {
			command, text := fields[i], fields[i+1]
			r, _ := utf8.DecodeRuneInString(text)
			symbols[command] = Node{Kind: Symbol, Text: text, Class: group.class, Font: naturalFont(r)}
			if _, taken := spellings[r]; !taken {
				spellings[r] = spelling{command, group.class}
			}
		}
	}
	return symbols, spellings
}

// naturalFont follows TeX: Latin and small Greek letters are italic.
func naturalFont(r rune) Font {
	if isASCIILetter(r) || unicode.Is(unicode.Greek, r) && unicode.IsLower(r) {
		return Italic
	}
	return Upright
}

func isASCIILetter(r rune) bool { return r < utf8.RuneSelf && unicode.IsLetter(r) }

// symbol returns the node for a character typed in a formula.
func symbol(r rune) Node {
	switch r {
	case '-':
		r = '−'
	case '*':
		r = '∗'
	}
	class, plain := plainClasses[r]
	if !plain {
		class = spellingOf[r].class
	}
	return Node{Kind: Symbol, Text: string(r), Class: class, Font: naturalFont(r)}
}

// alphabets gives the code point of A in each of Unicode's mathematical alphabets.
var alphabets = map[Font]rune{Italic: 0x1D434, Bold: 0x1D400, Calligraphic: 0x1D49C, Blackboard: 0x1D538}

// strays are the letters that Unicode keeps outside those alphabets, in pairs.
var strays = map[Font][]rune{
	Italic:       []rune("hℎϵ𝜖ϑ𝜗ϕ𝜙ϱ𝜚"),
	Calligraphic: []rune("BℬEℰFℱHℋIℐLℒMℳRℛ"),
	Blackboard:   []rune("CℂHℍNℕPℙQℚRℝZℤ"),
}

// Letter returns the code point of r in the alphabet f, or r if it has none.
func (f Font) Letter(r rune) rune {
	for i := 0; i < len(strays[f]); i += 2 {
		if strays[f][i] == r {
			return strays[f][i+1]
		}
	}
	first, styled := alphabets[f]
	switch {
	case styled && 'A' <= r && r <= 'Z':
		return first + r - 'A'
	case styled && f != Calligraphic && 'a' <= r && r <= 'z':
		return first + 26 + r - 'a'
	case f == Italic && 'α' <= r && r <= 'ω':
		return 0x1D6FC + r - 'α'
	case f == Bold && 'α' <= r && r <= 'ω':
		return 0x1D6C2 + r - 'α'
	case f == Bold && '0' <= r && r <= '9':
		return 0x1D7CE + r - '0'
	}
	return r
}

// A scriptAlphabet pairs characters with their raised or lowered forms.
type scriptAlphabet struct{ plain, shifted []rune }

var (
	superscripts = scriptAlphabet{[]rune("0123456789+−=()ijknmT⊤"), []rune("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁼⁽⁾ⁱʲᵏⁿᵐᵀᵀ")}
	subscripts   = scriptAlphabet{[]rune("0123456789+−=()ijknmpx"), []rune("₀₁₂₃₄₅₆₇₈₉₊₋₌₍₎ᵢⱼₖₙₘₚₓ")}
)
