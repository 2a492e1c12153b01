package trial

import (
	"fmt"
	"slices"
	"strings"
)

// Score is one measure of a map's error.
type Score struct {
	Name    string // as in JSON and above a column
	Meaning string // what follows the number in a sentence, as in "% of pixels are valid"
	Value   float64
}

// Scores are the measures of one map.
type Scores []Score

// Mean averages each measure over several maps.
func Mean(maps []Scores) Scores {
	mean := slices.Clone(maps[0])
	for i := range mean {
		mean[i].Value = 0
		for _, scores := range maps {
			mean[i].Value += scores[i].Value / float64(len(maps))
		}
	}
	return mean
}

// MarshalJSON gives an object of the values by name.
func (s Scores) MarshalJSON() ([]byte, error) {
	fields := make([]string, len(s))
	for i, score := range s {
		fields[i] = fmt.Sprintf("%q:%g", score.Name, score.Value)
	}
	return []byte("{" + strings.Join(fields, ",") + "}"), nil
}

// String gives a line for each measure.
func (s Scores) String() string {
	lines := make([]string, len(s))
	for i, score := range s {
		lines[i] = fmt.Sprintf("%-11s %.2f%s", score.Name, score.Value, score.Meaning)
	}
	return strings.Join(lines, "\n")
}

// percent is 0 where there is nothing to count.
func percent(part, whole int) float64 { return 100 * float64(part) / float64(max(whole, 1)) }
