package plots

import (
	"hash/fnv"
	"image/color"
	"maps"
	"slices"
)

// A series is what one layer shows of itself in the legend, to Restyle and in a
// CSV file. Its pen is chosen when the figure is drawn, with all panels in view.
type series struct {
	label    string
	original string // the label before any Rename, which keeps the pen
	style    Style  // the layer's field
	restyled Style  // by Restyle, which changes no other series' pen
	defaults Style  // the layer's own
	parts    parts
	shade    float64 // the tint of an area; 0 for a line or a marker
	points   []xy

	housePen bool // fills in what style and defaults leave open
	method   bool // the label names a method

	// A series with a leader takes a tint of that one's colour, unless it is given its own.
	leader     *series
	leaderTint float64
}

// parts are the things that a layer draws, and so the fields of a Style that count.
type parts int

const (
	lines parts = 1 << iota
	markers
)

// pen completes the series' style from its defaults, and then from a house pen.
func (s *series) pen(house Style) pen {
	p := pen(s.restyled.over(s.style).over(s.defaults).over(house).over(Style{ink, Solid, NoMarker, seriesWidth, markerRadius}))
	p.Color = tint(p.Color, 1)
	if s.parts&lines == 0 {
		p.Dash = NoLine
	}
	if s.parts&markers == 0 {
		p.Marker = NoMarker
	}
	return p
}

// pens are those of a figure's series.
type pens map[*series]pen

// choosePens gives a label one pen in all the panels, and different labels
// different pens. Series with no label count their pens panel by panel.
func choosePens(panels []*panel) pens {
	chosen, byLabel := pens{}, methodPens(panels)
	var inLegend []color.Color
	for _, style := range byLabel {
		inLegend = append(inLegend, style.Color)
	}
	for _, p := range panels {
		var inPanel []color.Color
		named := map[parts]int{}
		for _, s := range p.series {
			house, known := byLabel[s.original]
			switch {
			case !s.housePen:
				house = Style{}
			case known:
			case s.original == "" && s.style.Color != nil:
				house = Style{Marker: Circle}
			case s.original == "":
				house = freePen(inPanel)
			case s.style.Color != nil: // the dash and marker still tell it apart in greyscale
				house = Pen(named[s.parts])
				house.Color = tint(s.style.Color, 1)
			default:
				house = freePen(inLegend, inPanel)
			}
			if s.housePen && s.original != "" {
				named[s.parts]++
				if !known {
					byLabel[s.original], inLegend = house, append(inLegend, house.Color)
				}
			}
			if house.Color != nil {
				inPanel = append(inPanel, house.Color)
			}
			chosen[s] = s.pen(house)
		}
		for _, s := range p.series {
			if led := chosen[s]; s.leader != nil && s.restyled.Color == nil {
				led.Color = tint(chosen[s.leader].Color, s.leaderTint)
				chosen[s] = led
			}
		}
	}
	return chosen
}

// freePen returns the first house pen of the colour that is used least, in any of the lists.
func freePen(used ...[]color.Color) Style {
	for i := 0; ; i++ {
		uses := 0
		for _, colours := range used {
			others := slices.DeleteFunc(slices.Clone(colours), func(c color.Color) bool { return c == Pen(i).Color })
			uses = max(uses, len(colours)-len(others))
		}
		if uses <= i/len(palette) {
			return Pen(i)
		}
	}
}

// sparePens serve the methods that are drawn less often, and users' own. The
// colours beyond the house palette are from Paul Tol's muted scheme.
var sparePens = []Style{
	{Color: color.RGBA{0x33, 0x22, 0x88, 0xFF}, Dash: Solid, Marker: Triangle},
	{Color: color.RGBA{0x44, 0xAA, 0x99, 0xFF}, Dash: DashDotted, Marker: Circle},
	{Color: palette[6], Dash: Solid, Marker: Square},
	{Color: color.RGBA{0x88, 0x22, 0x55, 0xFF}, Dash: Dotted, Marker: Triangle},
	{Color: color.RGBA{0x99, 0x99, 0x33, 0xFF}, Dash: DashDotted, Marker: Square},
	{Color: palette[3], Dash: Dotted, Marker: Diamond},
	{Color: palette[5], Dash: Dashed, Marker: Circle},
}

// builtInPens are those of the library's methods, by their printed names.
var builtInPens = map[string]Style{
	"default method": Pen(0), "Algencan": Pen(1), "RAlgencan": Pen(2),
	"RAlgencan*":  {Color: palette[4], Dash: Solid, Marker: Diamond},
	"regularized": sparePens[0], "barrier": sparePens[1], "interior": sparePens[2], "penalty": sparePens[3],
	"inverse barrier": sparePens[4], "global": sparePens[5], "regularized global": sparePens[6],
	"outer trust region": {Color: palette[3], Dash: DashDotted, Marker: Cross},
}

// methodPens returns the pens of the methods in the panels. That of a user's
// method follows from its name, and moves on only if another in the figure has it.
func methodPens(panels []*panel) map[string]Style {
	byName, own := map[string]Style{}, map[string]bool{}
	for _, p := range panels {
		for _, s := range p.series {
			if style, builtIn := builtInPens[s.original]; builtIn && s.housePen {
				byName[s.original] = style
			} else if s.method && s.original != "" {
				own[s.original] = true
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(own)) {
		hash := fnv.New32a()
		hash.Write([]byte(name))
		first := int(hash.Sum32() % uint32(len(sparePens)))
		candidates, taken := slices.Concat(sparePens[first:], sparePens[:first]), slices.Collect(maps.Values(byName))
		for i := 0; byName[name].Color == nil; i++ {
			candidate := Pen(i - len(candidates))
			if i < len(candidates) {
				candidate = candidates[i]
			}
			if !slices.Contains(taken, candidate) || i > len(candidates)+len(taken) {
				byName[name] = candidate
			}
		}
	}
	return byName
}

// A runLayer is the series of one run, with the layers that follow its colour.
type runLayer struct {
	Layer
	method    bool // its label is the method's name
	followers []follower
}

// A follower is drawn in a tint of its run's colour. Its Style becomes its
// defaults, which the legend shows.
type follower struct {
	Layer
	tint float64
}

func (l runLayer) addTo(p *panel) error {
	if err := l.Layer.addTo(p); err != nil {
		return err
	}
	leader := p.series[len(p.series)-1]
	leader.method = l.method
	for _, f := range l.followers {
		p.layer-- // beneath its run
		err := f.addTo(p)
		if p.layer++; err != nil {
			return err
		}
		s := p.series[len(p.series)-1]
		s.leader, s.leaderTint, s.housePen = leader, f.tint, false
		s.style, s.defaults = Style{}, s.style
	}
	return nil
}
