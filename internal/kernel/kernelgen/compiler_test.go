package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// Code that the generator accepted by mistake would compute something else than its Go source.
func TestRefusesWhatItCannotVectorise(t *testing.T) {
	for body, want := range map[string]string{
		"if a[x] > 0 { b[x] = 1 }":                "under no condition",
		"b[0] = a[x]":                             "must depend on x",
		"b[x] = a[3*x]":                           "not by 3",
		"b[2*x] = a[x]":                           "whole group",
		"b[x] = a[x] * a[x]":                      "* is not supported on uint8",
		"b[x] = a[int32(a[x])]":                   "only 32-bit",
		"b[x] = a[x>>1]":                          "must not depend on x",
		"from++":                                  "changed inside",
		"for i := 0; i < x; i++ { b[x] = 1 }":     "equally long",
		"i := 0; if a[x] > 0 { i = 1 }; b[x+i]++": "under a condition",
		"if a[x] > 0 { continue }":                "statement is not supported",
		"println(a[x])":                           "cannot call",
	} {
		folder := t.TempDir()
		text := "package p\n//saddle:kernel uint8\nfunc k(from, to int, a, b []uint8) {\nfor x := from; x < to; x++ {\n" + body + "\n}\n}\n"
		if err := os.WriteFile(filepath.Join(folder, "k.go"), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
		if err := run(folder); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "k.go:") {
			t.Errorf("%s: got %v, want a position and %q", body, err, want)
		}
	}
}
