package models

import (
	"testing"

	"github.com/saddle-vision/saddle/stereo/internal/match"
)

func TestWeightsStayFew(t *testing.T) {
	total := 0
	for _, model := range []*match.Model{Fast, Balanced, Accurate} {
		for _, round := range model.Rounds {
			total += len(round.Weigher.Weights) + len(round.Chooser.Weights)
		}
		for _, n := range model.Edges {
			total += len(n.Weights)
		}
		t.Log("so far:", total)
	}
	if total > 20000 {
		t.Errorf("the presets have %d weights", total)
	}
}
