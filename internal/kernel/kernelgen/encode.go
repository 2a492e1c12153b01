package main

import (
	"fmt"
	"os/exec"
	"regexp"
	"strings"
	"unicode"
)

var encoding = regexp.MustCompile(`encoding: \[0x(..),0x(..),0x(..),0x(..)\]`)

// encodeARM replaces each line in ARM's syntax by a WORD, with the line beside it. llvm-mc refuses
// any instruction that the CPU in its flags lacks.
func encodeARM(lines, flags []string) ([]string, error) {
	var places []int
	var input, complaints strings.Builder
	for i, line := range lines {
		if unicode.IsLower(rune(line[0])) && !strings.HasSuffix(line, ":") {
			places = append(places, i)
			input.WriteString(line + "\n")
		}
	}
	assembler := exec.Command("llvm-mc", append(flags, "-show-encoding")...)
	assembler.Stdin, assembler.Stderr = strings.NewReader(input.String()), &complaints
	listing, err := assembler.Output()
	if err != nil {
		return nil, fmt.Errorf("llvm-mc, from Debian's package llvm: %w\n%s", err, complaints.String())
	}
	words := encoding.FindAllStringSubmatch(string(listing), -1)
	if len(words) != len(places) {
		return nil, fmt.Errorf("llvm-mc encoded %d of %d instructions", len(words), len(places))
	}
	for i, b := range words {
		lines[places[i]] = "WORD $0x" + b[4] + b[3] + b[2] + b[1] + " // " + lines[places[i]]
	}
	return lines, nil
}
