package way

import (
	"context"
	"encoding/gob"
	"fmt"
	"strings"

	"github.com/saddle-vision/saddle/internal/system/child"
	"github.com/saddle-vision/saddle/internal/system/worker"
)

// OpenCV has the worker decode the film in grey, remap it, and run SGBM. It looks for no obstacles.
type OpenCV struct {
	job     worker.Job
	process *child.Process
	jobs    *gob.Encoder
	answers *gob.Decoder
}

// OpenPeer starts the worker.
func OpenPeer(ctx context.Context, film Film) (*OpenCV, error) {
	program, err := worker.Find("")
	if err != nil {
		return nil, err
	}
	p, err := child.Start(ctx, []string{program, "peer"}, nil, worker.Output)
	if err != nil {
		return nil, err
	}
	return &OpenCV{worker.Job{JPEG: film.JPEG, Disparities: film.Disparities}, p, gob.NewEncoder(p.Input), gob.NewDecoder(p.Output)}, nil
}

// Frame makes one map.
func (o *OpenCV) Frame() (Times, error) {
	var t worker.JobTimes
	_ = o.jobs.Encode(o.job) // a worker that has died shows in its answers
	if err := o.answers.Decode(&t); err != nil || t.Failed {
		o.Close()
		return Times{}, fmt.Errorf("%s cannot do the job: %s", worker.Name, strings.Join(o.process.LastWords(), " "))
	}
	return Times{t.Decode, t.Rectify + t.Depth, t.Match}, nil
}

// Close stops the worker.
func (o *OpenCV) Close() { o.process.Stop() }
