package config

import (
	"cmp"
	"time"

	"github.com/saddle-vision/saddle/task"
)

const maxFPS = 1000

// Plan says what the iteration count follows from.
type Plan struct {
	FPS        float64       `yaml:"fps"`
	Budget     time.Duration `yaml:"budget"`
	Iterations int           `yaml:"iterations"`
	Accuracy   float64       `yaml:"accuracy"`
	// WarnGap is the measured gap for each cell above which the daemon warns. 0 never warns.
	WarnGap float64 `yaml:"warn_gap"`
}

func (c Config) checkPlan() error {
	p := c.Plan
	settings, _ := c.Settings().Resolve()
	return cmp.Or(
		unless(p.FPS == 0 || p.FPS >= 0.001 && p.FPS <= maxFPS, "fps is %g; give 0.001 to %d", p.FPS, maxFPS),
		unless(p.Budget >= 0 && p.Budget <= time.Hour, "budget is %v; give at most an hour", p.Budget),
		unless(p.FPS == 0 || p.Budget.Seconds()*p.FPS <= 1.01, "a budget of %v is too long for %g fps; give one of the two", p.Budget, p.FPS),
		unless(p.Iterations >= 0 && p.Iterations <= task.MaxIterations, "iterations is %d; give 1 to %d", p.Iterations, task.MaxIterations),
		unless(p.WarnGap >= 0, "warn_gap cannot be negative"),
		unless(p.Accuracy >= 0, "accuracy cannot be negative"),
		unless(p.Accuracy == 0 || settings.Solver != task.Realtime, "accuracy cannot be promised by the realtime solver, which has no a priori bound; choose another compute.solver"),
		unless(p.Accuracy == 0 || p.Iterations == 0, "accuracy and iterations both fix the count; give one of the two"),
	)
}
