package web

import (
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"image/color"
	"io"
	"math"
	"net/http"
	"strings"

	"github.com/saddle-vision/saddle/internal/format/colormap"
)

var (
	//go:embed page/index.html
	markup string
	//go:embed page/style.css
	style string
	//go:embed page/*.js
	modules embed.FS
)

// pageHandler serves the page as one document, so that a token in its address covers all of it.
func pageHandler() http.Handler {
	script, err := bundle(modules, "page", "main")
	if err != nil {
		panic(err) // the modules are part of the program
	}
	page := strings.NewReplacer("/* style */", style, `["palettes"]`, palettes(), "/* script */", script).Replace(markup)
	policy := fmt.Sprintf("default-src 'none'; connect-src 'self'; img-src data:; style-src %s; script-src %s; "+
		"base-uri 'none'; frame-ancestors 'none'", digest(style), digest(script))
	return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		w.Header().Set("Content-Security-Policy", policy)
		w.Header().Set("Referrer-Policy", "same-origin")
		_, _ = io.WriteString(w, page)
	})
}

func digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}

// palettes gives the page the colours that the previews use, 256 of each kind.
func palettes() string {
	tables := map[string][][3]uint8{}
	add := func(name string, c color.RGBA) { tables[name] = append(tables[name], [3]uint8{c.R, c.G, c.B}) }
	for i := range 256 {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / 256)
		add("ramp", colormap.Ramp(float32(i)/255))
		add("wheel", colormap.Wheel(float32(cos), float32(sin)))
		add("classes", colormap.Class(uint8(i)))
	}
	text, _ := json.Marshal(tables) // numbers always encode
	return string(text)
}
