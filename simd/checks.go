package simd

import "fmt"

func mustResolve(level Level) kernels {
	level, err := level.Resolve()
	if err != nil {
		panic("simd: " + err.Error())
	}
	return kernels(level)
}

// mustHold panics unless data holds the rows, apart from each other. The assembly checks no bounds.
func mustHold(data []float32, rows, stride, width int) {
	fits := rows >= 1 && width >= 0 && width <= stride && width <= len(data) &&
		(stride == 0 || rows-1 <= (len(data)-width)/stride)
	if !fits {
		panic(fmt.Sprintf("simd: %d values do not hold %d rows of %d with a stride of %d", len(data), rows, width, stride))
	}
}
