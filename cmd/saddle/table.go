package main

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

// table aligns rows of equal length: the first column to the left, the others to the right.
func table(rows [][]string) string {
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	lines := make([]string, len(rows))
	for y, row := range rows {
		lines[y] = fmt.Sprintf("%-*s", widths[0], row[0])
		for i, cell := range row[1:] {
			lines[y] += fmt.Sprintf("  %*s", widths[i+1], cell)
		}
	}
	return strings.Join(lines, "\n")
}
