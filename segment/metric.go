package segment

import (
	"fmt"
	"slices"

	"github.com/saddle-vision/saddle/internal/format/metric"
)

// maxDistance keeps a forbidden class dearer than any boundary.
const maxDistance = 100

func checkMetric(distances [][]float64, classes int) error {
	if len(distances) != classes {
		return fmt.Errorf("the metric has %d rows for %d classes; give one row and one column for each", len(distances), classes)
	}
	if err := metric.Check(distances); err != nil {
		return err
	}
	if longest := slices.Max(slices.Concat(distances...)); longest > maxDistance {
		return fmt.Errorf("the metric has a distance of %g, and the most is %d; scale it so that a usual boundary has 1", longest, maxDistance)
	}
	return nil
}
