package trace

import (
	"bytes"
	"fmt"
	"html"
	"math"
)

// The picture and the frame of its plot, in pixels.
const (
	width, height            = 720, 440
	left, right, top, bottom = 76, 690, 44, 384
)

// leastGap stands in for a gap of 0, which a logarithmic axis cannot show.
const leastGap = 1e-9

// plot draws the relative gap over the iterations, as SVG.
func (t *Trace) plot(title string) []byte {
	decade := func(p point) float64 { return math.Log10(max(p.Gap(), leastGap)) }
	low, high, iterations := -1.0, 0.0, 1.0
	for _, p := range t.points {
		low, high, iterations = min(low, math.Floor(decade(p))), max(high, math.Ceil(decade(p))), float64(p.Iterations)
	}
	tick := roundUp(iterations / 8)
	end := tick * math.Ceil(iterations/tick)
	x := func(iteration float64) float64 { return left + (right-left)*iteration/end }
	y := func(decade float64) float64 { return bottom + (top-bottom)*(decade-low)/(high-low) }

	var svg bytes.Buffer
	put := func(format string, args ...any) { fmt.Fprintf(&svg, format+"\n", args...) }
	put(`<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" font-family="sans-serif" font-size="13" text-anchor="middle">`, width, height)
	put(`<rect width="100%%" height="100%%" fill="white"/>`)
	put(`<text x="%d" y="26" font-size="16">%s</text>`, (left+right)/2, html.EscapeString(title))
	for d := low; d <= high; d++ {
		put(`<path d="M%d %.1fH%d" stroke="#ddd"/><text x="%d" y="%.1f" text-anchor="end">%.0e</text>`, left, y(d), right, left-8, y(d)+4, math.Pow(10, d))
	}
	for n := 0.0; n <= end; n += tick {
		put(`<path d="M%.1f %dV%d" stroke="#ddd"/><text x="%.1f" y="%d">%.0f</text>`, x(n), top, bottom, x(n), bottom+20, n)
	}
	put(`<text x="%d" y="%d">iterations</text>`, (left+right)/2, bottom+44)
	put(`<text transform="translate(18 %d) rotate(-90)">relative gap</text>`, (top+bottom)/2)
	put(`<polyline fill="none" stroke="#1565c0" stroke-width="2" stroke-linejoin="round" points="`)
	for _, p := range t.points {
		put("%.1f,%.1f", x(float64(p.Iterations)), y(decade(p)))
	}
	put(`"/>`)
	for _, last := range t.points[max(len(t.points)-1, 0):] {
		put(`<circle cx="%.1f" cy="%.1f" r="4" fill="#1565c0"/>`, x(iterations), y(decade(last)))
	}
	put("</svg>")
	return svg.Bytes()
}

// roundUp returns the next of 1, 2, 5, 10, 20 and so on.
func roundUp(value float64) float64 {
	for power := 1.0; ; power *= 10 {
		for _, digit := range []float64{1, 2, 5} {
			if digit*power >= value {
				return digit * power
			}
		}
	}
}
