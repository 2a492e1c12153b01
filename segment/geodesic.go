package segment

const (
	// pathUnit is a length of 1 in the integers that paths are measured in.
	pathUnit = 1024
	// longestStep keeps the sum of a few steps and a distance within an int32.
	longestStep = 1 << 18
	unreached   = 1 << 30
	// plainContrast is the contrast that a path crosses for free.
	plainContrast = 0.6
	// sweeps down and up find every path that turns back no more often than they do.
	sweeps = 2
)

// paths measures the distance of each cell from the nearest source, where crossing an edge is long.
type paths struct {
	grid        *grid
	right, down []int32 // the length of the step to a neighbour
}

// setSteps gives each step a plain length, and more for each unit of contrast.
func (p *paths) setSteps(y int, plain, perContrast float32) {
	g := p.grid
	g.kernels.stepLengths(0, g.width, rowOf(g, p.right, y), rowOf(g, g.edges.right, y), plain, perContrast)
	g.kernels.stepLengths(0, g.width, rowOf(g, p.down, y), rowOf(g, g.edges.down, y), plain, perContrast)
}

// spread lowers the distances of one class of a volume to those of the shortest paths. Entering a
// cell adds its toll.
func (p *paths) spread(volume []int32, class int, tolls []int32) {
	g := p.grid
	row := func(y int) []int32 { return classRow(g, volume, y, class) }
	for range sweeps {
		for y := range g.height {
			if y > 0 {
				g.kernels.stepFrom(0, g.width, row(y), row(y-1), rowOf(g, p.down, y-1), rowOf(g, tolls, y))
			}
			walkRight(row(y), rowOf(g, p.right, y), rowOf(g, tolls, y))
		}
		for y := g.height - 1; y >= 0; y-- {
			if y < g.height-1 {
				g.kernels.stepFrom(0, g.width, row(y), row(y+1), rowOf(g, p.down, y), rowOf(g, tolls, y))
			}
			walkLeft(row(y), rowOf(g, p.right, y), rowOf(g, tolls, y))
		}
	}
}

func walkRight(distances, steps, tolls []int32) {
	steps, tolls = steps[:len(distances)], tolls[:len(distances)]
	arrival := int32(unreached)
	for x, distance := range distances {
		distance = min(distance, arrival+tolls[x])
		distances[x], arrival = distance, distance+steps[x]
	}
}

func walkLeft(distances, steps, tolls []int32) {
	steps, tolls = steps[:len(distances)], tolls[:len(distances)]
	distance := int32(unreached)
	for x := len(distances) - 1; x >= 0; x-- {
		distance = min(distances[x], distance+(steps[x]+tolls[x]))
		distances[x] = distance
	}
}

//saddle:kernel float32
func stepLengths(from, to int, dst []int32, contrast []float32, plain, perContrast float32) {
	for x := from; x < to; x++ {
		dst[x] = int32(min(pathUnit*(plain+perContrast*max(contrast[x]-plainContrast, 0)), longestStep))
	}
}

//saddle:kernel int32
func stepFrom(from, to int, distances, neighbors, steps, tolls []int32) {
	for x := from; x < to; x++ {
		distances[x] = min(distances[x], neighbors[x]+steps[x]+tolls[x])
	}
}
