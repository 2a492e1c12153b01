package main

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/saddle-vision/saddle/internal/eval/trial"
	"github.com/saddle-vision/saddle/task"
)

type evalCommand struct {
	Folder string `arg:"" help:"A scene with ground truth, or a folder of scenes."`
	Task   string `default:"all" help:"Score only the scenes of stereo, flow or segment."`
	taskFlags
	reportFlags
}

type evalReport struct {
	Tasks []evaluation `json:"tasks"`
}

type evaluation struct {
	Task   string       `json:"task"`
	Scenes []sceneScore `json:"scenes"`
	Mean   trial.Scores `json:"mean"`
}

type sceneScore struct {
	Folder string       `json:"folder"`
	Scores trial.Scores `json:"scores"`
	report
}

func (c *evalCommand) Run(ctx context.Context, con *console) error {
	settings, settingsErr := c.settings()
	tasks, taskErr := trial.Select(c.Task)
	if err := usage(settingsErr, taskErr, checkCount("--repeat", c.Repeat)); err != nil {
		return err
	}
	var (
		result  evalReport
		layouts []string
	)
	for _, t := range tasks {
		scenes, incomplete, err := t.Find(c.Folder)
		if err != nil {
			return err
		}
		for _, note := range incomplete {
			con.warn("%s, so it is left out", note)
		}
		if layouts = append(layouts, t.Layout()+" for "+t.Name); len(scenes) == 0 {
			continue
		}
		e, all := evaluation{Task: t.Name}, []trial.Scores{}
		for _, scene := range scenes {
			score, err := c.score(ctx, t, scene, settings)
			if err != nil {
				return err
			}
			e.Scenes, all = append(e.Scenes, score), append(all, score.Scores)
		}
		e.Mean = trial.Mean(all)
		result.Tasks = append(result.Tasks, e)
	}
	if result.Tasks == nil {
		return fmt.Errorf("%s holds no scene; a scene is a folder with %s", c.Folder, strings.Join(layouts, ", or "))
	}
	return con.print(result, c.JSON)
}

func (c *evalCommand) score(ctx context.Context, t trial.Task, scene trial.Scene, settings task.Settings) (sceneScore, error) {
	score := sceneScore{Folder: scene.Folder}
	sample, err := scene.Load()
	if err != nil {
		return score, err
	}
	runner, err := t.Open(sample, settings)
	if err != nil {
		return score, fmt.Errorf("%s: %w", scene.Folder, err)
	}
	defer runner.Close()
	if _, err := runner.Run(sample); err != nil { // untimed: the first frame touches the memory
		return score, fmt.Errorf("%s: %w", scene.Folder, err)
	}
	score.report, err = c.measure(ctx, runner.Reset, func() (task.Stats, error) { return runner.Run(sample) })
	if err == nil {
		score.Scores, err = runner.Score(sample)
	}
	return score, err
}

func (r evalReport) String() string {
	var parts []string
	for _, e := range r.Tasks {
		rows, legend := [][]string{{e.Task}}, ""
		for _, score := range e.Mean {
			rows[0], legend = append(rows[0], score.Name), legend+fmt.Sprintf("\n%s: %s", score.Name, strings.TrimSpace(score.Meaning))
		}
		rows[0] = append(rows[0], "ms")
		add := func(name string, scores trial.Scores, ms float64) {
			row := []string{name}
			for _, score := range scores {
				row = append(row, score.Figure())
			}
			rows = append(rows, append(row, fmt.Sprintf("%.2f", ms)))
		}
		total := 0.0
		for _, scene := range e.Scenes {
			add(filepath.Base(scene.Folder), scene.Scores, scene.FrameMS.Min)
			total += scene.FrameMS.Min
		}
		add("mean", e.Mean, total/float64(len(e.Scenes)))
		parts = append(parts, table(rows)+legend)
	}
	return strings.Join(parts, "\n\n")
}
