package classfile

import (
	"image/color"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestParseColors(t *testing.T) {
	orange := color.RGBA{255, 165, 0, 255}
	if got, err := parseColors([]string{"#FFA500", " ffa500 ", "Orange"}); err != nil || !slices.Equal(got, []color.RGBA{orange, orange, orange}) {
		t.Errorf("got %v, %v", got, err)
	}
	for _, text := range []string{"", "255", "#f80", "+12345", "ff_800", "ff8000ff", "ornage"} {
		if _, err := parseColors([]string{text}); err == nil {
			t.Errorf("%q passed as a colour", text)
		}
	}
}

func TestReadModel(t *testing.T) {
	const class = `"colors": [{"weight": 1, "mean": [9, 9, 9], "covariance": [[9, 0, 0], [0, 9, 0], [0, 0, 9]]}]}`
	const model = `{"format": "saddle-segment-model", "version": 1, "classes": [` + "\n" +
		`{"number": 1, "name": "Tür", ` + class + ",\n" + `{"number": 2, ` + class + "]}"
	path := filepath.Join(t.TempDir(), "model.json")
	for text, mistake := range map[string]string{
		"\ufeff" + strings.ReplaceAll(model, "\n", "\r\n"): "",
		strings.Replace(model, "2,", "2", 1):               "model.json, line 3",
		model[:100]:                                        "model.json, line 2",
		"":                                                 "model.json, line 1",
		"null":                                             "model.json: this is not a segmentation model",
		"[1]":                                              "model.json: this is not a segmentation model",
	} {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		got, err := readModel(path)
		if mistake == "" && (err != nil || got.Classes()[0].Name != "Tür") || mistake != "" && (err == nil || !strings.Contains(err.Error(), mistake)) {
			t.Errorf("%.20q: got %v, want %q", text, err, mistake)
		}
	}
}

func FuzzParseColors(f *testing.F) {
	f.Add("#FFA500")
	f.Add(" orange")
	f.Fuzz(func(t *testing.T, text string) {
		colors, err := parseColors([]string{text})
		if err != nil {
			return
		}
		if again, err := parseColors([]string{hex(colors[0])}); err != nil || !slices.Equal(again, colors) {
			t.Errorf("%v came back as %v, %v", colors, again, err)
		}
	})
}
