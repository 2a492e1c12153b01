package main

import (
	"math/rand/v2"
	"slices"

	"github.com/saddle-vision/saddle/internal/network"
	"github.com/saddle-vision/saddle/internal/network/perceptron"
	"github.com/saddle-vision/saddle/stereo/internal/match"
)

const (
	chunk        = perceptron.Chunk
	weigherUnits = (match.WeigherOutputs + network.Group - 1) / network.Group * network.Group
	chooserUnits = 2 * match.Candidates
)

// A design is a model yet to be fitted.
type design struct {
	iterations    int
	interlaced    bool
	rounds, edges int
	steps         int // of AdamW for a weigher
	seed          uint64
	stakes
	weigher, chooser, snapper []int // the sizes of the hidden layers
}

// unfitted stands in for a network while its inputs are gathered.
func unfitted() *network.Network {
	return &network.Network{Sizes: []int{1, weigherUnits}, Weights: make([]int16, 2*weigherUnits)}
}

// fit makes the networks in the order in which they run, each on what the earlier ones give.
func (d design) fit(corpus []pair) *match.Model {
	const (
		chooserStepsForOne = 6 // step of a weigher, which takes far more cells
		halfCellsForOne    = 5 // that is kept
	)
	model, left := &match.Model{Iterations: d.iterations, Interlaced: d.interlaced}, d.rounds+d.edges
	seeded := func() *rand.Rand {
		return rand.New(rand.NewPCG(d.seed<<8+uint64(len(model.Rounds)), uint64(len(model.Edges))))
	}
	fitChoice := func(n *network.Network, hidden []int, oneIn int) {
		left--
		rng, pool := seeded(), samples{calibrated: left == 0}
		for _, p := range corpus {
			pool.add(rng, p, observe(p, model, n), oneIn, d.stakes)
		}
		p := perceptron.New(rng, pool.means(), slices.Concat(hidden, []int{chooserUnits})...)
		fitChooser(rng, p, &pool, chooserStepsForOne*d.steps)
		*n = *p.Quantize()
	}
	for range d.rounds {
		round := match.Round{Weigher: unfitted(), Chooser: unfitted()}
		model.Rounds = append(model.Rounds, round)
		rng, grids := seeded(), observeGrids(corpus, model, round.Weigher)
		p := perceptron.New(rng, inputMeans(grids), slices.Concat(d.weigher, []int{weigherUnits})...)
		fitWeigher(rng, p, grids, d.steps)
		*round.Weigher = *p.Quantize()
		fitChoice(round.Chooser, d.chooser, 1)
	}
	for range d.edges {
		snapper := unfitted()
		model.Edges = append(model.Edges, snapper)
		fitChoice(snapper, d.snapper, halfCellsForOne)
	}
	return model
}

// observeGrids leaves out the blind pairs, which have no surface.
func observeGrids(corpus []pair, model *match.Model, weigher *network.Network) (grids []*grid) {
	for _, p := range corpus {
		if p.Name != blind {
			g := observe(p, model, weigher)
			g.addTruth(p)
			grids = append(grids, g)
		}
	}
	return grids
}
