package worker

import "time"

// In the mode "peer" the worker does a stereo camera's job as a user of OpenCV would, for "saddle bench".
// It answers each Job on standard input with JobTimes on descriptor Output, both in encoding/gob.

// Job is a side-by-side picture to make depth of.
type Job struct {
	JPEG        []byte
	Disparities int
}

// JobTimes are those of the stages, on one thread.
type JobTimes struct {
	Failed                        bool
	Decode, Rectify, Match, Depth time.Duration
}
