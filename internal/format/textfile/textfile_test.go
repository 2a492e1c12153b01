package textfile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
)

func TestEverySavedFormGivesTheSameText(t *testing.T) {
	const want = "name: Café 🐎\nsize: 2\n"
	windows := strings.ReplaceAll(want, "\n", "\r\n")
	forms := []string{want, windows, "\ufeff" + windows, strings.ReplaceAll(want, "\n", "\r"), want + "\x1a"}
	for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
		for _, mark := range []unicode.BOMPolicy{unicode.UseBOM, unicode.IgnoreBOM} {
			form, _ := unicode.UTF16(order, mark).NewEncoder().String(windows)
			forms = append(forms, form)
		}
	}
	for _, form := range forms {
		if got, err := Decode([]byte(form)); got != want || err != nil {
			t.Errorf("%q gave %q, %v", form, got, err)
		}
	}
}

func TestCodePageIsToleratedInCommentsOnly(t *testing.T) {
	if got, err := Decode([]byte("# 90\xb0\na: 1")); got != "# 90\ufffd\na: 1" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestRefusalsNameFileAndCause(t *testing.T) {
	path := filepath.Join(t.TempDir(), "rig.txt")
	for content, want := range map[string]string{
		"a\nCaf\xe9": "line 2", "\xff\xfea": "truncated", "\x89PNG\x00\x00": "not a text file", "12345678901": "limit of 10",
	} {
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := Read(path, 10); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), path) {
			t.Errorf("%q gave %v; want %q", content, err, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte("\xff\xfea\x00\r\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if text, _ := Decode(data); !utf8.ValidString(text) || strings.ContainsAny(text, "\r\x00") {
			t.Errorf("got %q", text)
		}
	})
}
