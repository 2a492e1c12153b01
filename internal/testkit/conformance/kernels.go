// Package conformance has kernels that use every part of the language, so that tests can compare the
// generator's code with the Go compiler's. Each writes its results as rows of n elements.
package conformance

import (
	"math"

	"github.com/saddle-vision/saddle/internal/kernel/lane"
)

//go:generate go run github.com/saddle-vision/saddle/internal/kernel/kernelgen

//saddle:kernel uint8
func bytewise(from, to, n int, out, left, right []uint8, bias uint8) {
	for x := from; x < to; x++ {
		a, b := left[x], right[x]
		s, t := int8(a), int8(b)
		for i, v := range [...]uint8{
			a + b - bias, a&b | ^a, a ^ b, a &^ b, a << 3, a >> 5, min(a, b), max(a, b, 77), uint8(x),
			lane.AddSat(a, b), lane.SubSat(a, b), lane.AbsDiff(a, b), lane.Avg(a, b),
			uint8(s >> 3), uint8(min(s, t)), uint8(max(s, -t)), uint8(lane.Abs(s)), uint8(lane.AbsDiff(s>>1, t>>1)), right[0],
			bits([6]bool{a < b, a <= b, a > b, a >= b, a == b, a != b}),
			bits([6]bool{s < t, s <= t, s > t && a > b, a > 9 || b > 9, !(a < 9) && s == t, a >= b && b > 100 || s < 0}), //nolint:staticcheck // the negation is what is tested
		} {
			out[i*n+x] = v
		}
	}
}

func bits(conditions [6]bool) (packed uint8) {
	for i, holds := range conditions {
		if holds {
			packed |= 1 << i
		}
	}
	return packed
}

//saddle:kernel int16
func wordwise(from, to, n int, out, left, right []int16, shift int) {
	for x := from; x < to; x++ {
		a, b := left[x], right[x]
		u, v := uint16(a), uint16(b)
		p, q := int32(a)<<16|int32(v), int32(b)*40503
		for i, result := range [...]int16{
			a*b + a - b, a >> 3, a >> shift, a << shift, min(a, b), max(a, b), lane.Abs(a), lane.AbsDiff(a>>1, b>>1), right[0],
			lane.AddSat(a, b), lane.SubSat(a, b), lane.MulQ15(a, max(b, -32767)),
			int16(u >> 3), int16(u >> shift), int16(min(u, v)), int16(max(u, v)), int16(lane.Avg(u, v)),
			int16(lane.AddSat(u, v)), int16(lane.SubSat(u, v)), int16(lane.AbsDiff(u, v)),
			int16(p * q >> 13), int16(min(p, q) >> 16), int16(lane.Abs(max(p, q)) >> shift), int16(p >> (q & 31)),
			int16(min(uint32(p), uint32(q)) >> 20), int16(max(uint32(p), uint32(q)) << (q & 7) >> (p & 15)),
			int16(bits([6]bool{a < b, u < v, a == b, p > q, uint32(p) > uint32(q), p == q || x < n>>1})),
		} {
			out[i*n+x] = result
		}
	}
}

//saddle:kernel float32
func floatwise(from, to, n int, out, left, right []float32, small []uint8, gain float32) {
	scale := gain * 3
	for x := from; x < to; x++ {
		a, b := left[x], right[x]
		sign := float32(0)
		if a > b {
			sign = 1
		} else if a != b {
			sign = -1
		}
		for i, v := range [...]float32{
			a*b + gain, gain - a*b, a*scale - b, b + a*a, -a / (2 + b), min(a, b), max(a, b), sign, right[0],
			lane.Abs(a), lane.Sqrt(lane.Abs(a)), float32(lane.Round(2.5 * a)), float32(int16(64 * a)),
			lane.Exp2(8 * a), math.Float32frombits(math.Float32bits(a) ^ 1<<31), float32(2*x + 1), float32(small[x]),
			float32(int8(small[x])),
		} {
			out[i*n+x] = v
		}
		small[n+x] = uint8(lane.Abs(a) * 128)
	}
}

// exactly has the operations on floats whose every bit is the same on all levels.
//
//saddle:kernel int16
func exactly(from, to, n int, out []uint32, left, right []float32) {
	for x := from; x < to; x++ {
		a, b := left[x], right[x]
		for i, v := range [...]float32{
			a / b, lane.Sqrt(b), float32(a*b) + a, float32(lane.Round(a)), float32(lane.Round(a / 0x1p8)), float32(lane.Round(a / 0x1p28)),
			float32(lane.Round(float32(int32(b)) / 2)), float32(lane.Round(float32(int32(b)) / -2)),
		} {
			out[i*n+x] = math.Float32bits(v)
		}
	}
}

//saddle:kernel float32
func interleavedParts(from, to int, bytesOut, bytesIn []uint8, wordsOut, wordsIn []int16, floatsOut, floatsIn []float32) {
	for x := from; x < to; x++ {
		reverse(x, bytesOut, bytesIn, wordsOut, wordsIn, floatsOut, floatsIn)
	}
}

//saddle:kernel uint8
func interleavedWhole(from, to int, bytesOut, bytesIn []uint8, wordsOut, wordsIn []int16, floatsOut, floatsIn []float32) {
	for x := from; x < to; x++ {
		reverse(x, bytesOut, bytesIn, wordsOut, wordsIn, floatsOut, floatsIn)
	}
}

func reverse(x int, bytesOut, bytesIn []uint8, wordsOut, wordsIn []int16, floatsOut, floatsIn []float32) {
	for i := range 4 {
		bytesOut[4*x+i] = bytesIn[4*x+3-i] + uint8(wordsIn[x])
		floatsOut[4*x+i] = floatsIn[2*x+i/2] + float32(bytesIn[2*x+i%2])
	}
	wordsOut[2*x], wordsOut[2*x+1] = wordsIn[4*x+3], int16(bytesIn[x])+wordsIn[2*x]
}

//saddle:kernel int16
func gathers(from, to int, out, words []uint32, bytes []uint8, where []int32, skip int) {
	for x := from; x < to; x++ {
		out[x] = words[where[x]] ^ lane.Load32(bytes[skip:], where[x])
	}
}

// nested keeps more values alive than any target has registers, through loops that pass them round.
//
//saddle:kernel int16
func nested(from, to, n, rows int, state []int16) {
	for x := from; x < to; x++ {
		var ring [40]int16
		seen, a, b := false, state[x], int16(1)
		for row := range rows {
			for i := 0; i < row*n; i += n {
				first := ring[0]
				for j := range len(ring) - 1 {
					ring[j] = ring[j+1] + int16(j)
				}
				ring[len(ring)-1] = first ^ state[i+x]
				a, b = b, a
				state[i+x] += a
			}
			seen = seen || state[row*n+x] < -20000
			b++
		}
		for row := rows - 1; row >= max(rows-2, 0); row-- {
			b -= state[(row+1)*n+x-n]
		}
		for _, v := range ring {
			a = a*3 + v
		}
		if seen {
			a, b = b, a
		}
		state[x] = a - 2*b
	}
}
