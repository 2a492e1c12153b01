package flow

import (
	"bytes"
	"flag"
	"fmt"
	"go/format"
	"math/rand/v2"
	"os"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/internal/network"
	"github.com/saddle-vision/saddle/internal/network/perceptron"
	"github.com/saddle-vision/saddle/task"
)

var fitScenes = flag.String("scenes", "", "makes TestFit write choosers_*_gen.go from the scenes that benchmarks/flow_scenes.py put in this folder")

const fitSteps, chunksAStep, fitRate = 4000, 3, 0.02

// An aim is what a chooser is fitted for. Its numbers were chosen as a refinement's were.
type aim struct {
	hidden []int // the units of each layer
	// trustShare is the weight of the errors of trust beside those of choice.
	trustShare float32
	// fastShare is the weight of a choice that the faster vector should win. An object that loses its rim to
	// the background is soon lost for good, while later rounds can trim one that has grown.
	fastShare  float32
	evenScenes bool
}

// aimOf gives the last round, whose trust becomes the confidence, a larger network and no bias.
func aimOf(name task.Preset, last bool) aim {
	switch {
	case last:
		return aim{hidden: []int{16, 8}, trustShare: 2, fastShare: 1}
	case name == task.Accurate: // its finer backward flow already keeps small objects
		return aim{hidden: []int{16, 8}, trustShare: 0.1, fastShare: 1, evenScenes: true}
	}
	return aim{hidden: []int{16}, trustShare: 0.1, fastShare: 4, evenScenes: true}
}

// labelCredit is added to the advantage of the second labeling, as an object that is turned down there is
// lost for good.
const labelCredit = 2

// TestFit is the command that makes the choosers. It lives here to reach the estimator's stages.
func TestFit(t *testing.T) {
	if *fitScenes == "" {
		t.Skip("fits the choosers if -scenes names a folder")
	}
	defer debug.SetGCPercent(debug.SetGCPercent(10)) // every scene keeps an estimator
	scenes := readFitScenes(t, *fitScenes)
	for _, name := range allPresets {
		t.Run(string(name), func(t *testing.T) { writeChoosers(t, name, fitPreset(t, name, scenes)) })
	}
}

// fitPreset takes all scenes through the rounds together, and fits each chooser to what the earlier ones leave.
func fitPreset(t *testing.T, name task.Preset, scenes []fitScene) (choosers []network.Network) {
	p, estimators := presets[name], make([]*Estimator, len(scenes))
	defer func(finest int) { p.finest = finest }(p.finest)
	p.finest = p.rated // to save memory
	for i, s := range scenes {
		e := mustNew(t, s.first.Rect.Size(), Options{Settings: task.Settings{Preset: name}, Range: s.searchRange})
		e.result = Map{}
		e.buildPyramid(s.first, s.second)
		if err := e.label(); err != nil {
			t.Fatal(err)
		}
		estimators[i] = e
	}
	random := rand.New(rand.NewPCG(1, 2))
	var examples []example
	for halvings := topLevel; halvings >= p.rated; halvings-- {
		all := func(do func(i int, e *Estimator, l *level)) {
			for i, e := range estimators {
				do(i, e, e.levels[halvings])
			}
		}
		all(func(_ int, e *Estimator, l *level) { e.pool.each(l.motions, l.height, (*motion).begin) })
		rounds := p.refinements[halvings].rounds
		for k, r := range rounds {
			all(func(_ int, _ *Estimator, l *level) { l.round = r })
			if r.source != noSource {
				goal := aimOf(name, halvings == p.rated && k == len(rounds)-1)
				examples = examples[:0]
				all(func(i int, e *Estimator, l *level) {
					e.propose(l)
					examples = scenes[i].sample(examples, random, l.motions[0], &e.pool.workers[0], goal.evenScenes)
				})
				chooser := fitChooser(random, examples, goal)
				if r.source == nearLabels {
					lastLayer := (1 + chooser.Sizes[len(chooser.Sizes)-2]) * network.Group
					chooser.Weights[len(chooser.Weights)-lastLayer+outAdvantage] += labelCredit * network.BiasOne
				}
				choosers = append(choosers, *chooser)
				all(func(_ int, e *Estimator, l *level) { e.choose(l, chooser) })
			}
			all(func(_ int, e *Estimator, l *level) { e.minimize(l, r.iterations) })
		}
	}
	return choosers
}

func fitChooser(random *rand.Rand, examples []example, goal aim) *network.Network {
	const chunk = perceptron.Chunk
	random.Shuffle(len(examples), func(i, j int) { examples[i], examples[j] = examples[j], examples[i] })
	rivals := examples[0].rivals
	inChunk := chunk / rivals
	chunks := len(examples) / inChunk
	inputs, sums := make([]int16, chunks*chunk*inputCount), make([]float64, inputCount)
	for i := range chunks * inChunk {
		for rival := range rivals {
			for k, value := range examples[i].inputs[rival] {
				inputs[(i/inChunk*inputCount+k)*chunk+i%inChunk*rivals+rival] = value
				sums[k] += float64(value)
			}
		}
	}
	var means []float32
	for _, sum := range sums {
		means = append(means, float32(sum/network.One/float64(chunks*chunk)))
	}
	p := perceptron.New(random, means, slices.Concat(goal.hidden, []int{network.Group})...)
	activations, errors := p.NewActivations(), make([]float32, network.Group*chunk)
	for range fitSteps {
		for range chunksAStep {
			at := random.IntN(chunks)
			p.Load(activations, inputs[at*inputCount*chunk:], chunk)
			outputs := p.Forward(activations)
			clear(errors)
			for i := range inChunk {
				examples[at*inChunk+i].addErrors(errors[i*rivals:], outputs[i*rivals:], goal)
			}
			p.Backward(activations, errors)
		}
		p.Step(fitSteps, fitRate)
	}
	return p.Quantize()
}

// addErrors differentiates the cross entropies of the trusts, and of the order of each two candidates.
// A wrong order counts by the loss that it would cause.
func (e *example) addErrors(errors, outputs []float32, goal aim) {
	const advantage, their, own = outAdvantage * perceptron.Chunk, outTheirTrust * perceptron.Chunk, outOwnTrust * perceptron.Chunk
	chance := func(odds float32) float32 { return probability(int32(odds * one)) }
	misorder := func(lead, gain float32) float32 {
		if gain > 0 {
			return e.weight * gain * (chance(lead) - 1)
		}
		return e.weight * -gain * chance(lead)
	}
	for i := range e.rivals {
		errors[their+i] = goal.trustShare * e.weight * (chance(outputs[their+i]) - e.right[1+i])
		errors[own+i] = goal.trustShare * e.weight * (chance(outputs[own+i]) - e.right[0])
		errors[advantage+i] += misorder(outputs[advantage+i], e.gain(0, 1+i, goal))
		for j := range i {
			half := misorder(outputs[advantage+i]-outputs[advantage+j], e.gain(1+j, 1+i, goal)) / 2
			errors[advantage+i] += half
			errors[advantage+j] -= half
		}
	}
}

// gain is the loss that one candidate saves over another.
func (e *example) gain(from, to int, goal aim) float32 {
	const clearlyFaster = 4 << flowBits
	gain, lead := e.loss[from]-e.loss[to], int(e.speed[to])-int(e.speed[from])
	if gain >= 0 && lead > clearlyFaster || gain < 0 && lead < -clearlyFaster {
		return goal.fastShare * gain
	}
	return gain
}

func writeChoosers(t *testing.T, name task.Preset, choosers []network.Network) {
	const inLine = 20
	var text bytes.Buffer
	fmt.Fprintf(&text, "// Code generated by TestFit; see docs/flow.md. DO NOT EDIT.\n\npackage flow\n\n"+
		"import \"github.com/saddle-vision/saddle/internal/network\"\n\nvar %sChoosers = []network.Network{\n", name)
	for _, n := range choosers {
		fmt.Fprintf(&text, "{Sizes: %#v, Weights: []int16{\n", n.Sizes)
		for line := range slices.Chunk(n.Weights, inLine) {
			fmt.Fprintf(&text, "%s,\n", strings.ReplaceAll(strings.Trim(fmt.Sprint(line), "[]"), " ", ", "))
		}
		text.WriteString("}},\n")
	}
	source, err := format.Source(append(text.Bytes(), "}\n"...))
	if err == nil {
		err = os.WriteFile(fmt.Sprintf("choosers_%s_gen.go", name), source, 0o644)
	}
	if err != nil {
		t.Fatal(err)
	}
}
