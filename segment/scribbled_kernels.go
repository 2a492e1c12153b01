package segment

// lagBehind compares each class's distance d with the least e of the others, as (d-e)/(d+e).
//
//saddle:kernel float32
func lagBehind(from, to int, dst []float32, distances []int32, width, classes int) {
	for x := from; x < to; x++ {
		least, second := float32(unbounded), float32(unbounded)
		for class := range classes {
			d := float32(distances[class*width+x])
			second = min(second, max(least, d))
			least = min(least, d)
		}
		for class := range classes {
			d, other := float32(distances[class*width+x]), least
			if d == least {
				other = second
			}
			dst[class*width+x] = (d - other) / (d + other + 1)
		}
	}
}

//saddle:kernel float32
func scaleToInt(from, to int, dst []int32, src []float32, scale float32) {
	for x := from; x < to; x++ {
		dst[x] = int32(min(scale*src[x], longestStep))
	}
}

// trust is unit for each 1 by which a value is below the limit.
//
//saddle:kernel float32
func trust(from, to int, dst []uint8, values []float32, limit, unit float32) {
	for x := from; x < to; x++ {
		dst[x] = uint8(int32(unit * max(limit-values[x], 0)))
	}
}

//saddle:kernel float32
func trustLabeled(from, to int, dst []uint8, lags []float32, labels []uint8, class uint8) {
	for x := from; x < to; x++ {
		weight := int32(trustUnit * max(laterLag-lags[x], 0))
		if int32(labels[x]) != int32(class) {
			weight = 0
		}
		dst[x] = uint8(weight)
	}
}

// nearPriors prices a class by its lag, and forbids it unless one of 3×3 cells has it.
//
//saddle:kernel float32
func nearPriors(from, to int, dst, lags []float32, around []uint8, width int, class uint8) {
	for x := from; x < to; x++ {
		differs := uint8(255)
		for j := range 3 {
			differs = min(differs, around[j*width+x]^class, around[j*width+x+1]^class, around[j*width+x+2]^class)
		}
		prior := distanceWeight * max(lags[x], 0)
		if int32(differs) != 0 {
			prior = forbidden
		}
		dst[x] = prior
	}
}

//saddle:kernel float32
func addStretched(from, to int, dst, src []float32, shift int) {
	for x := from; x < to; x++ {
		dst[x] += src[int32(float32(x))>>shift]
	}
}

//saddle:kernel float32
func addPositive(from, to int, dst, src []float32, scale float32) {
	for x := from; x < to; x++ {
		dst[x] += scale * max(src[x], 0)
	}
}
