package main

import (
	"strings"
	"testing"
)

func TestNumbersAreReadAsPeopleMeanThem(t *testing.T) {
	for line, text := range map[string]string{
		"stereo a b -o d.pfm --disparities 0600":     "cannot search 600 ",
		"stereo a b -o d.pfm --min-disparity -20000": "disparity of -20000",
		"stereo a b -o d.pfm --disparities 0":        "--disparities: give a number above 0",
		"stereo a b -o d.pfm --disparities --dense":  `not "--dense"`,
		"stereo a b -o d.pfm --disparities":          "a number must follow",
		"stereo a b -o d.pfm --baseline 0,12":        "with a point and no unit",
		"flow a b -o f.flo --range 0":                "--range: give a number above 0",
		"flow a b -o f.flo --iterations=0":           "--iterations: give a number above 0",
		"joint colors a -o c.png --levels 2,2,0100":  "among 100 levels",
	} {
		saddle(t, strings.Fields(line)...).fails(t, 2, text)
	}
}
