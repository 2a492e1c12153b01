// Package metric reads, checks and embeds matrices of distances between labels.
package metric

import (
	"errors"
	"fmt"
)

// Limits of a metric.
const (
	MaxLabels   = 256
	minDistance = 1e-9
	maxDistance = 1e9
)

// slack forgives distances that were rounded to five or six digits.
const slack = 1e-5

// Check names the first property of a metric that d lacks.
func Check(d [][]float64) error {
	if len(d) == 0 {
		return errors.New("the metric has no rows; give one row of distances for each label")
	}
	if len(d) > MaxLabels {
		return fmt.Errorf("the metric has %d rows, and the limit is %d labels", len(d), MaxLabels)
	}
	for i, row := range d {
		if len(row) != len(d) {
			return fmt.Errorf("the metric has %d rows, but that of label %d has %d distances; it must be square", len(d), i, len(row))
		}
	}
	for i, row := range d {
		for j, distance := range row {
			switch {
			case i == j && distance != 0:
				return fmt.Errorf("not a metric: d(%d,%d) is %g, but a label's distance from itself must be 0", i, j, distance)
			case i != j && !(distance >= minDistance && distance <= maxDistance):
				return fmt.Errorf("not a metric: d(%d,%d) is %g, but different labels need a positive distance, %g to %g", i, j, distance, minDistance, maxDistance)
			case j < i && max(distance, d[j][i]) > min(distance, d[j][i])*(1+slack):
				return fmt.Errorf("not a metric: d(%d,%d) is %g and d(%d,%d) is %g; make the matrix symmetric", j, i, d[j][i], i, j, distance)
			}
		}
	}
	return checkTriangles(d)
}

func checkTriangles(d [][]float64) error {
	for j := range d {
		for i := range j {
			for k := range d {
				if detour := d[i][k] + d[k][j]; d[i][j] > detour*(1+slack) {
					return fmt.Errorf("not a metric: d(%d,%d) = %g breaks the triangle inequality, as d(%d,%d) + d(%d,%d) = %g; lower it to that",
						i, j, d[i][j], i, k, k, j, detour)
				}
			}
		}
	}
	return nil
}

// Table returns the distances between all pairs of so many labels.
func Table(labels int, distance func(i, j int) float64) [][]float64 {
	d := make([][]float64, labels)
	for i := range d {
		d[i] = make([]float64, labels)
		for j := range d[i] {
			d[i][j] = distance(i, j)
		}
	}
	return d
}
