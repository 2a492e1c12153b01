package clidoc

import (
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/alecthomas/kong"

	"github.com/saddle-vision/saddle/internal/testkit/shareddata"
)

func model() *kong.Application {
	var line struct {
		Stereo struct {
			Left  string `arg:"" help:".png or \\ 'other', 4×4."`
			Out   string `short:"o" help:"Output."`
			Dense bool   `help:"Fill holes."`
			Unit  string `enum:"m,mm" default:"m" help:"Unit."`
			SIMD  string `name:"simd" help:"portable, avx2 or neon, which is for ARM."`
		} `cmd:"" help:"Match."`
		Calib struct {
			Show struct{} `cmd:"" help:"Show."`
		} `cmd:"" help:"Calibrate."`
		Secret struct{} `cmd:"" hidden:""`
	}
	return kong.Must(&line, kong.Name("saddle"), kong.Description("Maps.")).Model
}

func TestComplete(t *testing.T) {
	for line, want := range map[string]string{
		"":                       "stereo calib",
		"s":                      "stereo",
		"calib ":                 "show",
		"stereo ":                "",
		"stereo --d":             "--dense",
		"stereo --dense --u":     "--unit",
		"stereo --unit ":         "m mm",
		"stereo --unit = m":      "m mm",
		"stereo a.png --simd ":   "portable avx2 neon",
		"stereo -o ":             "",
		"stereo -o --unit --sim": "--simd",
	} {
		lines := Complete(model(), strings.Split(line, " "))
		if got := strings.TrimSpace(regexp.MustCompile("\t.*\n").ReplaceAllString(lines, " ")); got != want {
			t.Errorf("%q: %q, want %q", line, got, want)
		}
	}
}

func TestGroffRendersTheManual(t *testing.T) {
	groff := exec.Command("groff", "-man", "-ww", "-Tutf8", "-P-cbou")
	if groff.Err != nil {
		shareddata.Missing(t, "groff is not installed")
	}
	groff.Stdin = strings.NewReader(Manual(model(), "1.0"))
	out, err := groff.CombinedOutput()
	page := string(out)
	if err != nil || strings.Contains(page, "warning") || strings.Contains(page, "secret") {
		t.Fatal(err, page)
	}
	for _, want := range []string{"saddle calib show", `.png or \ 'other', 4×4.`, "-o, --out", "Default: m."} {
		if !strings.Contains(page, want) {
			t.Errorf("%q is not in\n%s", want, page)
		}
	}
}
