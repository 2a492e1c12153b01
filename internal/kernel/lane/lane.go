// Package lane is the vocabulary of kernels beyond Go's own operators. Each function is the plain
// Go meaning of a vector instruction; docs/kernels.md says how kernels are written.
package lane

import (
	"encoding/binary"
	"math"
)

// AddSat returns a+b, stopping at the ends of the type.
func AddSat[T uint8 | uint16 | int16](a, b T) T { return saturate[T](int32(a) + int32(b)) }

// SubSat returns a-b, stopping at the ends of the type.
func SubSat[T uint8 | uint16 | int16](a, b T) T { return saturate[T](int32(a) - int32(b)) }

func saturate[T uint8 | uint16 | int16](v int32) T {
	if ones := ^T(0); ones > 0 {
		return T(min(max(v, 0), int32(ones)))
	}
	return T(min(max(v, math.MinInt16), math.MaxInt16))
}

// AbsDiff returns |a-b|, which must fit the type.
func AbsDiff[T uint8 | int8 | uint16 | int16](a, b T) T { return max(a, b) - min(a, b) }

// Abs returns |a|. The most negative integer stays as it is.
func Abs[T int8 | int16 | int32 | float32](a T) T { return max(a, -a) }

// Avg returns (a+b)/2, rounded up.
func Avg[T uint8 | uint16](a, b T) T { return T((uint32(a) + uint32(b) + 1) >> 1) }

// MulQ15 returns a·b/32768, rounded. The factors must not both be -32768.
func MulQ15(a, b int16) int16 { return int16((int32(a)*int32(b) + 1<<14) >> 15) }

// Load32 returns the four bytes from src[i] on, the first as the lowest.
func Load32(src []uint8, i int32) uint32 { return binary.LittleEndian.Uint32(src[i:]) }

// Sqrt returns the square root.
func Sqrt(a float32) float32 { return float32(math.Sqrt(float64(a))) }

// Round returns the nearest integer, the even one at a tie. It must fit an int32.
func Round(a float32) int32 { return int32(math.RoundToEven(float64(a))) }

// Exp2 returns 2^a to a relative error of 1e-6, for a up to 127. Arguments below -60 count as -60,
// which keeps products of results clear of denormals.
func Exp2(a float32) float32 {
	a = max(a, -60)
	whole := Round(a)
	f := a - float32(whole)
	power := 1 + f*(0.69314718+f*(0.24022651+f*(0.05550411+f*(0.00961813+f*(0.00133336+f*0.00015404)))))
	return math.Float32frombits(math.Float32bits(power) + uint32(whole)<<23)
}
