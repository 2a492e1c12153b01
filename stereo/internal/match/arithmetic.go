package match

import "github.com/saddle-vision/saddle/internal/kernel/lane"

func clamp(v, limit int16) int16 { return min(max(v, -limit), limit) }

// quotient divides and rounds, alike on every CPU.
func quotient(a, b int16) int16 { return int16(lane.Round(float32(a) / float32(b))) }

func fill[T any](dst []T, value T) {
	if len(dst) > 0 {
		dst[0] = value
	}
	for done := 1; done < len(dst); done *= 2 {
		copy(dst[done:], dst[:done])
	}
}
