// Command fit makes the networks of the stereo presets, and writes them as Go source. It takes the
// folders that hold the public scenes; docs/stereo.md says which of those it fits on.
package main

import (
	"flag"
	"fmt"
	"log"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/saddle-vision/saddle/internal/format/atomicfile"
)

// The hidden layers are as wide as each preset's time allows. The stakes were chosen by the figures
// of docs/performance.md: higher ones cost coverage and thin things. Fits scatter, so the seeds were chosen
// by the tests of package stereo.
var designs = map[string]design{
	"fast": {
		iterations: 1, interlaced: true, rounds: 1, weigher: []int{8}, chooser: []int{12},
		seed: 2, steps: 4000, stakes: stakes{phantom: 30, through: 1.5, unseen: 5, thin: 3},
	},
	"balanced": {
		iterations: 4, rounds: 1, edges: 1, weigher: []int{16, 16}, chooser: []int{24, 12}, snapper: []int{12},
		seed: 2, steps: 9000, stakes: stakes{phantom: 45, through: 1.5, unseen: 5, thin: 3},
	},
	"accurate": {
		iterations: 12, rounds: 2, edges: 2, weigher: []int{32, 24}, chooser: []int{32, 16}, snapper: []int{24, 12},
		seed: 2, steps: 5000, stakes: stakes{phantom: 80, through: 2.5, unseen: 10, thin: 4},
	},
}

const variantsOfAScene, renderedScenes = 15, 300

func main() {
	folder := flag.String("o", ".", "the folder of the generated files")
	presets := flag.String("presets", strings.Join(slices.Sorted(maps.Keys(designs)), ","), "the presets to fit")
	flag.Parse()
	debug.SetGCPercent(30) // the pairs alone take 3 GB
	if err := fitPresets(*folder, strings.Split(*presets, ","), flag.Args()); err != nil {
		log.Fatal(err)
	}
}

func fitPresets(folder string, presets, roots []string) error {
	scenes, err := readFittedScenes(roots)
	if err != nil {
		return err
	}
	corpus := makeCorpus(rand.New(rand.NewPCG(1, 2)), scenes, variantsOfAScene, renderedScenes)
	for _, preset := range presets {
		design, known := designs[preset]
		if !known {
			return fmt.Errorf("there is no preset %q", preset)
		}
		log.Printf("fitting %s on %d pairs", preset, len(corpus))
		source, err := sourceOf(preset, design.fit(corpus))
		if err == nil {
			err = atomicfile.WriteBytes(filepath.Join(folder, preset+".go"), source)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
