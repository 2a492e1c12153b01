// Kernelgen compiles the kernels of the package in the current folder to AVX2, AVX-512, and 64-bit and
// 32-bit NEON assembly. docs/kernels.md describes the language.
//
// A kernel passes through: source (parse and type-check), statement and expression (run it once on
// symbolic values, emitting a target's instructions into code), allocate (registers), output.
package main

import (
	"fmt"
	"os"
	"path/filepath"
)

func main() {
	if err := run("."); err != nil {
		fmt.Fprintln(os.Stderr, "kernelgen:", err)
		os.Exit(1)
	}
}

func run(folder string) error {
	src, err := load(folder)
	if err != nil {
		return err
	}
	files, err := generate(src)
	if err != nil {
		return err
	}
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(folder, name), text, 0o644); err != nil {
			return err
		}
	}
	return nil
}
