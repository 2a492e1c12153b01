package control

import (
	"context"
	"errors"
	"image"
	"math"
	"strings"
	"sync"
	"time"

	"github.com/saddle-vision/saddle/internal/rig/board"
	"github.com/saddle-vision/saddle/sink"
)

// The stages of a calibration.
const idle, collecting, fitting, fitted = "idle", "collecting", "fitting", "fitted"

const (
	// lookPause lies between two searches for the board, and leaves a small board time for its maps.
	lookPause = 50 * time.Millisecond
	// attention is how long a session goes on searching after a page last asked about it.
	attention = 30 * time.Second
)

// pageWords turn the flags in package board's messages into the page's fields.
var pageWords = strings.NewReplacer("give --board", "cancel, and start again with", "--board", "the number of corners", "--square", "the square", "--lens", "the lens")

// session looks for a board in the daemon's raw pictures and fits a rig, on a goroutine of its own.
// A nil session is idle.
type session struct {
	stop func()

	mu      sync.Mutex
	state   sessionReport
	result  *board.Result
	watched time.Time
}

type sessionReport struct {
	Stage    string          `json:"stage"`
	Progress *board.Progress `json:"progress"`
	Fit      *fitReport      `json:"fit"`
	Problem  string          `json:"problem"`
}

type fitReport struct {
	Verdict      string   `json:"verdict"`
	Views        int      `json:"views"`
	Reprojection float64  `json:"reprojection_px"`
	RowError     float64  `json:"row_error_px"`
	Coverage     float64  `json:"coverage"`
	Focal        float64  `json:"focal_px"`
	Baseline     float64  `json:"baseline_m"`
	Lens         string   `json:"lens"`
	Warnings     []string `json:"warnings"`
}

func startSession(maps Maps, options board.Options) (*session, error) {
	ctx, cancel := context.WithCancel(context.Background())
	views, err := board.Start(ctx, options)
	if err != nil {
		cancel()
		return nil, errors.New(pageWords.Replace(err.Error()))
	}
	var running sync.WaitGroup
	s := &session{stop: func() { cancel(); running.Wait() }, state: sessionReport{Stage: collecting}, watched: time.Now()}
	running.Go(func() {
		defer views.Close()
		s.run(ctx, maps, views)
	})
	return s, nil
}

func (s *session) run(ctx context.Context, maps Maps, views *board.Session) {
	var seen time.Time
	for {
		s.mu.Lock()
		stage, watched := s.state.Stage, time.Since(s.watched) < attention
		s.mu.Unlock()
		if stage == fitting {
			s.noteFit(views.Fit())
		} else if m := maps.Fresh(); m != nil {
			if stage == collecting && watched && m.Task == sink.Stereo && !m.Captured.Equal(seen) {
				seen = m.Captured
				s.noteProgress(views.Add("", m.Raw[0].Image().(*image.Gray), m.Raw[1].Image().(*image.Gray)))
			}
			m.Release()
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(lookPause):
		}
	}
}

// noteProgress begins the fit at the last view that was wanted. After that the user says when.
func (s *session) noteProgress(p board.Progress, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err != nil {
		s.state.Problem = pageWords.Replace(err.Error())
		return
	}
	p.Advice = pageWords.Replace(p.Advice)
	if s.state.Progress = &p; p.Taken {
		s.state.Problem = ""
	}
	if p.Taken && p.Views == p.Wanted {
		s.state.Stage = fitting
	}
}

func (s *session) noteFit(r *board.Result, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err != nil {
		s.state.Stage, s.state.Problem = collecting, pageWords.Replace(err.Error())
		return
	}
	s.result, s.state.Stage, s.state.Problem = r, fitted, ""
	s.state.Fit = &fitReport{
		Verdict: r.Verdict, Views: r.Views, Reprojection: r.Reprojection, RowError: r.RowError, Coverage: r.Coverage,
		Focal: r.Pair.Eyes[0].Lens.FX, Baseline: math.Abs(r.Pair.Baseline), Lens: r.Lens,
	}
	for _, warning := range r.Warnings {
		s.state.Fit.Warnings = append(s.state.Fit.Warnings, pageWords.Replace(warning))
	}
}

// steer goes to the stage of collecting or of fitting.
func (s *session) steer(stage string) error {
	if s == nil {
		return errNoSession
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.state.Stage, s.state.Fit, s.result = stage, nil, nil
	return nil
}

func (s *session) report() sessionReport {
	if s == nil {
		return sessionReport{Stage: idle}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.watched = time.Now()
	return s.state
}

func (s *session) fitted() *board.Result {
	if s == nil {
		return nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.result
}
