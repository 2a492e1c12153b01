package simd

import "fmt"

// CheckShape reports whether data holds so many rows of width values, each stride after the one before
// and apart from it. The kernels leave data as it is if it does not, since assembly checks no bounds.
func CheckShape(data []float32, rows, stride, width int) error {
	if !holds(data, rows, stride, width) {
		return fmt.Errorf("%d values do not hold %d rows of %d with a stride of %d", len(data), rows, width, stride)
	}
	return nil
}

func holds(data []float32, rows, stride, width int) bool {
	return rows >= 1 && width >= 0 && width <= stride && width <= len(data) &&
		(stride == 0 || rows-1 <= (len(data)-width)/stride)
}

// kernelsOf falls back on portable Go for a level that the CPU lacks.
func kernelsOf(level Level) kernels {
	level, _ = level.Resolve()
	return kernels(level)
}
