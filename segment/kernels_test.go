package segment

import (
	"math"
	"testing"

	"github.com/saddle-vision/saddle/internal/testkit/kerneltest"
)

type kernelCase struct {
	*kerneltest.Case
	kernels
}

func (c kernelCase) bytes(n int) []uint8   { return kerneltest.Any[uint8](c.Case, n) }
func (c kernelCase) labels(n int) []uint8  { return kerneltest.Within[uint8](c.Case, n, 0, 2) }
func (c kernelCase) words(n int) []int16   { return kerneltest.Within[int16](c.Case, n, 0, MaxClasses) }
func (c kernelCase) signs(n int) []float32 { return kerneltest.Any[float32](c.Case, n) }

func (c kernelCase) sums(n int) []uint16 { return kerneltest.Within[uint16](c.Case, n, 0, 4*255) }

func (c kernelCase) floats(n int, most float64) []float32 {
	return kerneltest.Within[float32](c.Case, n, 0, most)
}

func (c kernelCase) ints(n int, most float64) []int32 {
	return kerneltest.Within[int32](c.Case, n, 0, most)
}

// terms describe three Gaussians.
func (c kernelCase) terms() []float32 {
	var m mixture
	for range 3 {
		mean := rgb{255 * c.Rand.Float64(), 255 * c.Rand.Float64(), 255 * c.Rand.Float64()}
		m.add(gaussian{0.3, mean, [3]rgb{{900, 300, 100}, {300, 800, -200}, {100, -200, 700}}})
	}
	return m.terms[:]
}

// exactKernels agree on every level in integers, and to rounding in floats. Volumes have 3 classes.
var exactKernels = map[string]func(c kernelCase, n int){
	"splitChannels": func(c kernelCase, n int) { c.splitChannels(0, n, c.bytes(n), c.bytes(n), c.bytes(n), c.bytes(4*n)) },
	"halve":         func(c kernelCase, n int) { c.halve(0, n, c.bytes(n), c.bytes(2*n), c.bytes(2*n)) },
	"colorDistances": func(c kernelCase, n int) {
		row := func() []uint8 { return c.bytes(3 * (n + 3)) }
		c.colorDistances(0, n, c.signs(n), c.signs(n), c.signs(n), row(), row(), row(), row(), n+3)
	},
	"blur":           func(c kernelCase, n int) { c.blur(0, n, c.signs(n), c.floats(7*n, 400), n) },
	"toContrast":     func(c kernelCase, n int) { c.toContrast(0, n, c.floats(n, 400), c.floats(n, 400), c.floats(n, 400), 0) },
	"boundaryShares": func(c kernelCase, n int) { c.boundaryShares(0, n, c.signs(n), c.floats(n, 200)) },
	"mixtureCost":    func(c kernelCase, n int) { c.mixtureCost(0, n, c.signs(n), c.bytes(3*n), n, c.terms(), n%4, 25) },
	"bestComponent":  func(c kernelCase, n int) { c.bestComponent(0, n, c.bytes(n), c.bytes(3*n), n, c.terms(), 3) },
	"moveBeyond":     func(c kernelCase, n int) { c.moveBeyond(0, n, c.labels(n), c.bytes(3*n), n, 1, 63, 0.25, -0.5, 1, 90) },
	"aboveLeast":     func(c kernelCase, n int) { c.aboveLeast(0, n, c.signs(3*n), c.floats(3*n, 9), n, 3, colorCap, 0.5) },
	"narrow":         func(c kernelCase, n int) { c.narrow(0, n, c.bytes(n), c.words(n)) },
	"largestChange":  func(c kernelCase, n int) { c.largestChange(0, n, c.bytes(n), c.bytes(3*n), c.bytes(3*n), n) },
	"hold":           func(c kernelCase, n int) { c.hold(0, n, c.bytes(n), c.bytes(3*n), c.bytes(3*n), n, c.bytes(n), 130) },
	"raiseOthers":    func(c kernelCase, n int) { c.raiseOthers(0, n, c.floats(3*n, 4), n, 3, c.labels(n), c.bytes(3*n+2), 3) },
	"stepFrom": func(c kernelCase, n int) {
		c.stepFrom(0, n, c.ints(n, unreached), c.ints(n, unreached), c.ints(n, longestStep), c.ints(n, longestStep))
	},
	"lagBehind":    func(c kernelCase, n int) { c.lagBehind(0, n, c.signs(3*n), c.ints(3*n, unreached), n, 3) },
	"handicap":     func(c kernelCase, n int) { c.handicap(0, n, c.ints(n, unreached)) },
	"addConstant":  func(c kernelCase, n int) { c.addConstant(0, n, c.signs(n), objectCost) },
	"addPositive":  func(c kernelCase, n int) { c.addPositive(0, n, c.signs(n), c.signs(n), 2) },
	"addStretched": func(c kernelCase, n int) { c.addStretched(0, n, c.signs(n), c.signs(n>>(n%3)+1), n%3) },
	"nearPriors":   func(c kernelCase, n int) { c.nearPriors(0, n, c.signs(n), c.signs(n), c.bytes(3*n+2), n, 255) },
	"pick":         func(c kernelCase, n int) { c.pick(0, n, c.labels(n), 2, 0, 1) },
	"blendRows": func(c kernelCase, n int) {
		above := make([]float32, n)
		for i, v := range c.signs(n) {
			above[i] = []float32{v, v, float32(math.Inf(1)), float32(math.Inf(-1)), float32(math.NaN())}[c.Rand.IntN(5)]
		}
		c.blendRows(0, n, c.signs(n), c.bytes(n), above, c.signs(n), 0.25)
	},
	"negatedBlend": func(c kernelCase, n int) {
		c.negatedBlend(0, n, c.signs(n), c.signs(10), c.ints(n, 9), c.ints(n, 9), c.floats(n, 1))
	},
	"negatedLog": func(c kernelCase, n int) { c.negatedLog(0, n, c.signs(n)) },
	"double":     func(c kernelCase, n int) { c.double(0, n, c.bytes(2*n), c.bytes(n)) },
	"nearestCell": func(c kernelCase, n int) {
		c.nearestCell(0, n, c.bytes(n), c.bytes(n), c.bytes(3*n), n, c.bytes(lineCount*(n+8)), n+8, 4, c.labels(3*n), n, c.labels(3), 130)
	},
	"addSteps":    func(c kernelCase, n int) { c.addSteps(0, n, c.sums(n), c.sums(n), c.bytes(n+1), c.bytes(n)) },
	"meanOfFours": func(c kernelCase, n int) { c.meanOfFours(0, n, c.bytes(n), c.sums(4*n)) },
	"cellSteps":   func(c kernelCase, n int) { c.cellSteps(0, n, c.bytes(n), c.bytes(n+2), c.bytes(n), c.bytes(n)) },
	"blurBytes":   func(c kernelCase, n int) { c.blurBytes(0, n, c.bytes(n), c.bytes(7*n), n) },
	"toInputs": func(c kernelCase, n int) {
		c.Tolerance = 1e-4 // of differences between logarithms
		c.toInputs(0, n, c.signs(ownChannels*n), c.bytes(ownChannels*n), n, 0.2, 1, 8)
	},
	"hiddenLayer": func(c kernelCase, n int) {
		c.hiddenLayer(0, n, c.signs(hiddenUnits*n), c.signs(channelCount*n), n, c.signs(hiddenWeights))
	},
	"outputLayer": func(c kernelCase, n int) {
		c.outputLayer(0, n, c.signs(3*n), c.signs(hiddenUnits*n), n, c.signs(3*(hiddenUnits+1)), 3)
	},
	"lowerToMixture": func(c kernelCase, n int) {
		c.lowerToMixture(0, n, c.floats(n, 50), c.floats(n, 5), c.bytes(3*n), n, c.terms(), n%4, 0.5, 1, 2)
	},
	"addBlend": func(c kernelCase, n int) {
		c.addBlend(0, n, c.signs(n), c.signs(n), c.signs(n), c.signs(n), -0.25, -0.75)
	},
	"admitOutliers": func(c kernelCase, n int) { c.admitOutliers(0, n, c.floats(3*n, 4), c.floats(n, 30), n, 2, 4) },
	"vote": func(c kernelCase, n int) {
		c.vote(0, n, c.bytes(n), c.bytes(n), c.bytes(3*n), n, c.bytes(2*paletteSize+2), 0.5, 1, 8)
	},
	"gradients": func(c kernelCase, n int) { c.gradients(0, n, c.bytes(2*n), n, c.bytes(n+2), c.bytes(n), c.bytes(n)) },
	"secondNearest": func(c kernelCase, n int) {
		c.secondNearest(0, n, c.bytes(n), c.bytes(sceneChannels*n), n, c.bytes(3*sceneChannels*n), n, 3)
	},
	"gradientProducts": func(c kernelCase, n int) { c.gradientProducts(0, n, c.signs(3*n), n, c.bytes(2*n), n, c.bytes(2*n), n) },
	"changeCosts": func(c kernelCase, n int) {
		c.Tolerance = 1e-4 // of a difference of costs
		c.changeCosts(0, n, c.signs(2*n), c.floats(3*n, 900), n, c.bytes(n), c.bytes(sceneChannels*n), n, c.bytes(sceneChannels*n), n, c.floats(n, 30), 0.5)
	},
	"sharedGradients": func(c kernelCase, n int) {
		c.sharedGradients(0, n, c.sums(n), c.bytes(6*n), n, 2*n, c.bytes(6*n), n, 2*n, 3)
	},
	"coveredNear": func(c kernelCase, n int) { c.coveredNear(0, n, c.bytes(n), c.labels(3*n+2), n) },
	"age":         func(c kernelCase, n int) { c.age(0, n, c.bytes(n), c.bytes(n), c.bytes(n), c.labels(n), 9) },
	"followSpread": func(c kernelCase, n int) {
		c.followSpread(0, n, c.floats(n, 99), c.bytes(n), c.labels(n), c.labels(n), 0.5)
	},
	"stepTowards":   func(c kernelCase, n int) { c.stepTowards(0, n, c.bytes(n), c.bytes(n), c.bytes(n), c.bytes(n)) },
	"restore":       func(c kernelCase, n int) { c.restore(0, n, c.bytes(n), c.bytes(n), c.bytes(n)) },
	"maskUnchanged": func(c kernelCase, n int) { c.maskUnchanged(0, n, c.bytes(n), c.labels(n), c.labels(n)) },
	"findCorners":   func(c kernelCase, n int) { c.findCorners(0, n, c.bytes(n), c.labels(n+1), c.labels(n)) },
	"tidy":          func(c kernelCase, n int) { c.tidy(0, n, c.bytes(n), c.labels(3*(n+2)), n+2) },
}

// roundingKernels turn floats into integers, which may differ by 1.
var roundingKernels = map[string]func(c kernelCase, n int){
	"stepLengths": func(c kernelCase, n int) {
		c.stepLengths(0, n, c.ints(n, 9), c.floats(n, 1200), firstPlain, firstContrast)
	},
	"scaleBytes":   func(c kernelCase, n int) { c.scaleBytes(0, n, c.bytes(n), 1.7, -89.1) },
	"scaleToInt":   func(c kernelCase, n int) { c.scaleToInt(0, n, c.ints(n, 9), c.floats(n, colorCap), 1e5) },
	"trust":        func(c kernelCase, n int) { c.trust(0, n, c.bytes(n), c.signs(n), laterLag, trustUnit) },
	"trustLabeled": func(c kernelCase, n int) { c.trustLabeled(0, n, c.bytes(n), c.signs(n), c.labels(n), 1) },
}

func TestKernels(t *testing.T) {
	for slack, all := range []map[string]func(kernelCase, int){exactKernels, roundingKernels} {
		for name, run := range all {
			t.Run(name, func(t *testing.T) {
				kerneltest.Check(t, func(c *kerneltest.Case) {
					c.Slack = float64(slack)
					run(kernelCase{c, kernels(c.Level)}, c.N)
				})
			})
		}
	}
}
