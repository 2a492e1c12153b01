package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/saddle-vision/saddle/internal/eval/trial"
	"github.com/saddle-vision/saddle/internal/system/machine"
	"github.com/saddle-vision/saddle/simd"
	"github.com/saddle-vision/saddle/task"
)

const minBenchFrames = 3

type benchCommand struct {
	Task    string        `default:"all" help:"Time only stereo, flow, segment, or camera: stereo from an MJPEG camera to the finished map, beside OpenCV."`
	Size    size          `default:"640x480" help:"Size of the rendered pictures."`
	Time    time.Duration `default:"500ms" help:"How long to run each instruction set and thread count. --simd and --threads pick one."`
	Frames  int           `placeholder:"N" help:"Time exactly so many frames instead."`
	Picture string        `placeholder:"FILE" help:"Also save the JPEG that the camera sends, for other programs to be timed on."`
	taskFlags
	jsonFlag
}

type benchReport struct {
	Machine machine.Facts `json:"machine"`
	Width   int           `json:"width"`
	Height  int           `json:"height"`
	Preset  task.Preset   `json:"preset"`
	Solver  task.Solver   `json:"solver"`
	Tasks   []benchTask   `json:"tasks"`
	Way     *wayReport    `json:"camera_to_sink,omitempty"`
}

type benchTask struct {
	Task string     `json:"task"`
	Runs []benchRun `json:"runs"`
}

type benchRun struct {
	Threads int `json:"threads"`
	Frames  int `json:"frames"`
	report
	Stages []benchStage `json:"stages"`
	Scores trial.Scores `json:"scores"` // they show that this CPU's kernels compute the right map
}

type benchStage struct {
	Name string `json:"name"`
	MS   spread `json:"ms"`
}

func (c *benchCommand) Run(ctx context.Context, con *console) error {
	settings, settingsErr := c.settings()
	name := strings.ToLower(strings.TrimSpace(c.Task))
	tasks, err := trial.Select(name)
	if name == "camera" {
		err = nil
	} else if err != nil {
		err = fmt.Errorf("%w, camera", err)
	}
	if c.Time < 0 || c.Time > time.Hour {
		err = errors.New("--time must be from 0s to 1h")
	}
	if err := usage(settingsErr, err, checkCount("--frames", cmp.Or(c.Frames, 1))); err != nil {
		return err
	}
	result := benchReport{Width: c.Size.X, Height: c.Size.Y, Preset: settings.Preset, Solver: settings.Solver, Tasks: []benchTask{}}
	for _, t := range tasks {
		timing, sample := benchTask{Task: t.Name}, t.Render(image.Point(c.Size))(0)
		for _, variant := range c.variants(settings) {
			run, err := c.run(ctx, t, sample, variant)
			if err != nil {
				return err
			}
			timing.Runs = append(timing.Runs, run)
		}
		result.Tasks = append(result.Tasks, timing)
	}
	if name == "all" || name == "stereo" || name == "camera" {
		if result.Way, err = c.way(ctx, settings); err != nil {
			return err
		}
	}
	result.Machine = machine.Describe() // last, to give the temperature under load
	return con.print(result, c.JSON)
}

// variants pairs each instruction set with 1, 2, 4... threads, unless a flag picks one.
func (c *benchCommand) variants(settings task.Settings) (all []task.Settings) {
	var counts []int
	for n := 1; n < settings.Threads && c.Threads == 0; n *= 2 {
		counts = append(counts, n)
	}
	counts = append(counts, settings.Threads)
	for _, settings.SIMD = range simd.Available() {
		for _, settings.Threads = range counts {
			if c.SIMD == simd.Auto || c.SIMD == settings.SIMD {
				all = append(all, settings)
			}
		}
	}
	return all
}

func (c *benchCommand) wantsMore(timed int, start time.Time) bool {
	if c.Frames > 0 {
		return timed < c.Frames
	}
	return timed < minBenchFrames || time.Since(start) < c.Time && timed < maxRepeat
}

func (c *benchCommand) run(ctx context.Context, t trial.Task, sample trial.Sample, settings task.Settings) (benchRun, error) {
	runner, err := t.Open(sample, settings)
	if err != nil {
		return benchRun{}, err
	}
	defer runner.Close()
	var (
		stats  task.Stats
		times  []time.Duration
		stages = map[string][]time.Duration{}
	)
	frame := func() (err error) { stats, err = runner.Run(sample); return err }
	if err := frame(); err != nil { // untimed: the first frame touches the memory
		return benchRun{}, err
	}
	for start := time.Now(); c.wantsMore(len(times), start); {
		runner.Reset()
		spent, err := timed(ctx, frame)
		if err != nil {
			return benchRun{}, err
		}
		times = append(times, spent)
		for _, stage := range stats.Stages {
			stages[stage.Name] = append(stages[stage.Name], stage.Time)
		}
	}
	run := benchRun{Threads: settings.Threads, Frames: len(times), report: newReport(stats, times)}
	for _, stage := range stats.Stages {
		run.Stages = append(run.Stages, benchStage{stage.Name, spreadOf(stages[stage.Name])})
	}
	run.Scores, err = runner.Score(sample)
	return run, err
}

func (r benchReport) String() string {
	parts := []string{r.Machine.String()}
	for _, t := range r.Tasks {
		var rows [][]string
		for column, run := range t.Runs {
			put := func(name, text string) {
				i := slices.IndexFunc(rows, func(row []string) bool { return row[0] == name })
				if i < 0 {
					i, rows = len(rows), append(rows, make([]string, 1+len(t.Runs)))
				}
				rows[i][0], rows[i][1+column] = name, text
			}
			number := func(name string, value float64) { put(name, fmt.Sprintf("%.2f", value)) }
			put("kernels", run.SIMD.String())
			put("threads", strconv.Itoa(run.Threads))
			for _, stage := range run.Stages {
				number("  "+stage.Name, stage.MS.Median)
			}
			number("frame", run.FrameMS.Median)
			number("fastest frame", run.FrameMS.Min)
			number("slowest frame", run.FrameMS.Max)
			put("frames a second", fmt.Sprintf("%.1f", 1000/run.FrameMS.Median))
			number("score: "+run.Scores[0].Name, run.Scores[0].Value)
		}
		parts = append(parts, fmt.Sprintf("%s, %dx%d, %s, %d iterations of %s; median milliseconds\n%s",
			t.Task, r.Width, r.Height, r.Preset, t.Runs[0].Iterations, r.Solver, table(rows)))
	}
	if r.Way != nil {
		parts = append(parts, r.Way.text(r.Width, r.Height))
	}
	return strings.Join(parts, "\n\n")
}
