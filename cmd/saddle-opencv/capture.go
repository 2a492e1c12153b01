//go:build gocv_videoio

package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"time"

	"gocv.io/x/gocv"

	"github.com/saddle-vision/saddle/internal/system/worker"
)

// source is something open that gives pictures.
type source interface {
	// grab waits for the next picture. At a proper end it returns io.EOF.
	grab() (worker.Timing, error)
	// picture returns what was grabbed, in whatever format costs least.
	picture(color bool) (picture, error)
	// mode gives the format and rate, once there is a picture.
	mode() string
	close()
}

// outcome is an error that the parent tells from a plain failure.
type outcome struct {
	worker.Outcome
	error
}

// capture answers requests until the parent goes.
func capture() error {
	go exitWithParent()
	runtime.LockOSThread() // some libraries expect one thread
	gocv.SetNumThreads(1)  // the solver needs the other cores more than a colour conversion does
	s := server{memory: &worker.Memory{File: os.NewFile(worker.Shared, "pictures")}}
	requests, replies := json.NewDecoder(os.Stdin), json.NewEncoder(os.NewFile(worker.Output, "output"))
	for {
		var request worker.Request
		if err := requests.Decode(&request); err != nil {
			return fmt.Errorf("reading a request: %w", err)
		}
		reply, err := s.answer(request)
		if err != nil {
			reply = replyFor(err)
			_, _ = os.Stderr.Write([]byte{0})
		}
		if err := replies.Encode(reply); err != nil {
			return err
		}
		// After the reply, because closing a dead camera can hang.
		if err != nil && s.source != nil {
			s.source.close()
			s.source = nil
		}
	}
}

// exitWithParent is for a worker that is stuck in a read, on a system that does not end it by itself.
func exitWithParent() {
	for parent := os.Getppid(); os.Getppid() == parent; {
		time.Sleep(2 * time.Second)
	}
	os.Exit(1)
}

func replyFor(err error) worker.Reply {
	if errors.Is(err, io.EOF) {
		return worker.Reply{Outcome: worker.Ended}
	}
	if known, ok := errors.AsType[outcome](err); ok {
		return worker.Reply{Outcome: known.Outcome, Text: err.Error()}
	}
	return worker.Reply{Outcome: worker.Failed, Text: err.Error()}
}

type server struct {
	memory  *worker.Memory
	source  source
	live    bool
	grabbed bool
}

func (s *server) answer(request worker.Request) (reply worker.Reply, err error) {
	switch {
	case request.Version != worker.Version:
		err = fmt.Errorf("saddle speaks protocol %d and %s speaks %d; install the same release of both", request.Version, worker.Name, worker.Version)
	case request.Do == worker.Open && s.source == nil:
		s.live, s.grabbed = request.Source.Live, false
		s.source, err = open(request.Source)
	case request.Do == worker.Grab && s.source != nil:
		return s.grab()
	case request.Do == worker.Retrieve && s.source != nil && s.grabbed:
		p, err := s.source.picture(request.Color)
		if err != nil {
			return reply, err
		}
		return worker.Reply{Picture: p.Picture}, p.share(s.memory)
	default:
		err = fmt.Errorf("the request %q is out of turn", request.Do)
	}
	return reply, err
}

func (s *server) grab() (reply worker.Reply, err error) {
	if reply.Timing, err = s.source.grab(); err != nil {
		if errors.Is(err, io.EOF) && !s.grabbed {
			err = errors.New("it opens but gives no picture")
		}
		return reply, err
	}
	if !s.grabbed {
		reply.Text, s.grabbed = s.source.mode(), true
	}
	if s.live {
		p, err := s.source.picture(false)
		if err != nil {
			return reply, err
		}
		reply.Sum = p.checksum()
	}
	return reply, nil
}

func open(wanted worker.Source) (source, error) {
	switch {
	case wanted.Kind == worker.Device:
		return openCamera(wanted)
	case wanted.Kind == worker.Pipeline:
		return openPipeline(wanted)
	case wanted.Kind == worker.Stream && canPlayRTSP(wanted.Name):
		return openRTSP(wanted)
	}
	return openFFmpeg(wanted)
}

func withRate(mode string, fps float64) string {
	if fps > 0 {
		return fmt.Sprintf("%s %.4g fps", mode, fps)
	}
	return mode
}
