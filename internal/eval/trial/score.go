package trial

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// Score is one measure of a map's error.
type Score struct {
	Name    string  // as in JSON and above a column
	Meaning string  // what follows the number in a sentence, as in "% of pixels are valid"
	Value   float64 // NaN where a scene has nothing of the kind to measure
}

func (s Score) measured() bool { return !math.IsNaN(s.Value) }

// Figure gives the value as a table shows it.
func (s Score) Figure() string {
	if !s.measured() {
		return "-"
	}
	return fmt.Sprintf("%.2f", s.Value)
}

// Scores are the measures of one map.
type Scores []Score

// Mean averages each measure over the maps that have it.
func Mean(maps []Scores) Scores {
	mean := slices.Clone(maps[0])
	for i := range mean {
		var sum, count float64
		for _, scores := range maps {
			if scores[i].measured() {
				sum, count = sum+scores[i].Value, count+1
			}
		}
		mean[i].Value = sum / count
	}
	return mean
}

// MarshalJSON gives an object of the values by name.
func (s Scores) MarshalJSON() ([]byte, error) {
	var fields []string
	for _, score := range s {
		if score.measured() {
			fields = append(fields, fmt.Sprintf("%q:%g", score.Name, score.Value))
		}
	}
	return []byte("{" + strings.Join(fields, ",") + "}"), nil
}

// String gives a line for each measure.
func (s Scores) String() string {
	var lines []string
	for _, score := range s {
		if score.measured() {
			lines = append(lines, fmt.Sprintf("%-11s %.2f%s", score.Name, score.Value, score.Meaning))
		}
	}
	return strings.Join(lines, "\n")
}

// percent is 0 where there is nothing to count.
func percent(part, whole int) float64 { return 100 * float64(part) / float64(max(whole, 1)) }
