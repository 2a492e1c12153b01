package solver

import (
	"math"

	"github.com/saddle-vision/saddle/internal/kernel/lane"
)

// Kernels that take a stride work on a row of lines, one for each label or channel.

// largestBits sets dst to the largest magnitude among the lines. It compares bits, so NaN wins.
//
//saddle:kernel float32
func largestBits(from, to int, dst, src []float32, lines, stride int) {
	for x := from; x < to; x++ {
		largest := int32(0)
		for i := range lines {
			largest = max(largest, int32(math.Float32bits(src[i*stride+x])&0x7fffffff))
		}
		dst[x] = math.Float32frombits(uint32(largest))
	}
}

// subtractLeast takes the least of the lines off each, and keeps it.
//
//saddle:kernel float32
func subtractLeast(from, to int, row, least []float32, lines, stride int) {
	for x := from; x < to; x++ {
		low := row[x]
		for i := 1; i < lines; i++ {
			low = min(low, row[i*stride+x])
		}
		for i := range lines {
			row[i*stride+x] -= low
		}
		least[x] = low
	}
}

// addLeast adds the least of the lines to tally.
//
//saddle:kernel float32
func addLeast(from, to int, tally, row []float32, lines, stride int) {
	for x := from; x < to; x++ {
		low := row[x]
		for i := 1; i < lines; i++ {
			low = min(low, row[i*stride+x])
		}
		tally[x] += low
	}
}

// firstLeast sets dst to the number of the first line where sign·row is least. Values within tie
// count as equal.
//
//saddle:kernel float32
func firstLeast(from, to int, dst, row []float32, lines, stride int, sign, tie float32) {
	for x := from; x < to; x++ {
		low, best, line := sign*row[x], float32(0), float32(0)
		for i := 1; i < lines; i++ {
			line += 1
			value := sign * row[i*stride+x]
			if value+tie < low {
				low, best = value, line
			}
		}
		dst[x] = best
	}
}

// addDot adds the sum over the lines of a·b to tally.
//
//saddle:kernel float32
func addDot(from, to int, tally, a, b []float32, lines, stride int) {
	for x := from; x < to; x++ {
		sum := tally[x]
		for i := range lines {
			sum += a[i*stride+x] * b[i*stride+x]
		}
		tally[x] = sum
	}
}

// addNorms adds radius times the summed lengths of vectors to tally. Vector i begins at i·stride and
// has size components, step apart.
//
//saddle:kernel float32
func addNorms(from, to int, tally, row, radius []float32, vectors, stride, size, step int) {
	for x := from; x < to; x++ {
		sum := float32(0)
		for i := range vectors {
			squares := float32(0)
			for j := range size {
				value := row[i*stride+j*step+x]
				squares += value * value
			}
			sum += lane.Sqrt(squares)
		}
		tally[x] += radius[x] * sum
	}
}

// addProduct adds matrix·src to dst. The matrix is [rows][columns].
//
//saddle:kernel float32
func addProduct(from, to int, dst, src, matrix []float32, rows, columns, stride int) {
	for x := from; x < to; x++ {
		for i := range rows {
			sum := dst[i*stride+x]
			for j := range columns {
				sum += matrix[i*columns+j] * src[j*stride+x]
			}
			dst[i*stride+x] = sum
		}
	}
}

// sumWindows sets channel k of dst to the sum of the labels k-window+1 to k of u.
//
//saddle:kernel float32
func sumWindows(from, to int, dst, u []float32, labels, channels, window, stride int) {
	for x := from; x < to; x++ {
		sum := float32(0)
		for k := range min(window, channels) {
			sum += u[k*stride+x]
			dst[k*stride+x] = sum
		}
		for k := window; k < labels; k++ {
			sum += u[k*stride+x] - u[(k-window)*stride+x]
			dst[k*stride+x] = sum
		}
		for k := labels; k < channels; k++ {
			sum -= u[(k-window)*stride+x]
			dst[k*stride+x] = sum
		}
	}
}

// spreadWindows adds the transpose of sumWindows, applied to v, to dst.
//
//saddle:kernel float32
func spreadWindows(from, to int, dst, v []float32, labels, channels, window, stride int) {
	for x := from; x < to; x++ {
		sum := float32(0)
		for k := range min(window, channels) {
			sum += v[k*stride+x]
		}
		for l := range max(channels-window, 0) {
			dst[l*stride+x] += sum
			sum += v[(l+window)*stride+x] - v[l*stride+x]
		}
		for l := max(channels-window, 0); l < labels-1; l++ {
			dst[l*stride+x] += sum
			sum -= v[l*stride+x]
		}
		dst[(labels-1)*stride+x] += sum
	}
}

// addGradient adds the forward differences of v to the dual row p, scaled by step and by the
// factors across and down of each pixel.
//
//saddle:kernel float32
func addGradient(from, to int, p, v, right, below, across, down []float32, channels, stride int, step float32) {
	for x := from; x < to; x++ {
		stepX, stepY := step*across[x], step*down[x]
		for k := range channels {
			here := v[k*stride+x]
			p[k*stride+x] += stepX * (right[k*stride+x] - here)
			p[(channels+k)*stride+x] += stepY * (below[k*stride+x] - here)
		}
	}
}

// subtractDivergence takes scale·div p off dst. The y components of a dual row begin at half.
//
//saddle:kernel float32
func subtractDivergence(from, to int, dst, p, left, above []float32, half int, scale float32) {
	for x := from; x < to; x++ {
		dst[x] += scale * (left[x] - p[x] + (above[half+x] - p[half+x]))
	}
}

// clampLines limits each line to ±radius.
//
//saddle:kernel float32
func clampLines(from, to int, row, radius []float32, lines, stride int) {
	for x := from; x < to; x++ {
		high := radius[x]
		low := 0 - high
		for i := range lines {
			row[i*stride+x] = max(min(row[i*stride+x], high), low)
		}
	}
}

// softminAndMean turns row into the shares 2^(-sharpness·row), normalised over the lines, and moves
// mean towards them.
//
//saddle:kernel float32
func softminAndMean(from, to int, row, mean []float32, lines, stride int, sharpness, share float32) {
	for x := from; x < to; x++ {
		low := row[x]
		for i := 1; i < lines; i++ {
			low = min(low, row[i*stride+x])
		}
		sum := float32(0)
		for i := range lines {
			power := lane.Exp2(sharpness * (low - row[i*stride+x]))
			row[i*stride+x] = power
			sum += power
		}
		scale := 1 / sum
		for i := range lines {
			u := scale * row[i*stride+x]
			row[i*stride+x] = u
			mean[i*stride+x] += share * (u - mean[i*stride+x])
		}
	}
}

// extrapolate stores the new point in last, and moves it on by momentum times the step from last.
//
//saddle:kernel float32
func extrapolate(from, to int, point, last []float32, momentum float32) {
	for x := from; x < to; x++ {
		value := point[x]
		point[x] = value + momentum*(value-last[x])
		last[x] = value
	}
}

// addScaled adds scale·src to dst.
//
//saddle:kernel float32
func addScaled(from, to int, dst, src []float32, scale float32) {
	for x := from; x < to; x++ {
		dst[x] += scale * src[x]
	}
}

// scaleLines multiplies each line by factor.
//
//saddle:kernel float32
func scaleLines(from, to int, row, factor []float32, lines, stride int) {
	for x := from; x < to; x++ {
		scale := factor[x]
		for i := range lines {
			row[i*stride+x] *= scale
		}
	}
}

// descendLines turns the gradient in row into the point that step/load of it lies below u.
//
//saddle:kernel float32
func descendLines(from, to int, row, u, load []float32, lines, stride int, step float32) {
	for x := from; x < to; x++ {
		length := step / max(load[x], minWeight)
		for i := range lines {
			row[i*stride+x] = u[i*stride+x] - length*row[i*stride+x]
		}
	}
}

// combine sets dst to keep·dst + scale·src.
//
//saddle:kernel float32
func combine(from, to int, dst, src []float32, keep, scale float32) {
	for x := from; x < to; x++ {
		dst[x] = keep*dst[x] + scale*src[x]
	}
}

// moveTowards moves dst a share of the way to src.
//
//saddle:kernel float32
func moveTowards(from, to int, dst, src []float32, share float32) {
	for x := from; x < to; x++ {
		dst[x] += share * (src[x] - dst[x])
	}
}

// damp sets a line of cosine coefficients to what they change by when divided by
// 1 + gain·(across + down).
//
//saddle:kernel float32
func damp(from, to int, line, across []float32, down, gain float32) {
	for x := from; x < to; x++ {
		loss := gain * (across[x] + down)
		line[x] *= loss / (-1 - loss)
	}
}

// sumToOne adds the same to all lines, so that they sum to 1.
//
//saddle:kernel float32
func sumToOne(from, to int, row []float32, lines, stride int) {
	for x := from; x < to; x++ {
		missing := float32(1)
		for i := range lines {
			missing -= row[i*stride+x]
		}
		missing /= float32(lines)
		for i := range lines {
			row[i*stride+x] += missing
		}
	}
}
