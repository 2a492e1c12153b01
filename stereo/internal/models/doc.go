// Package models holds the fitted networks of the stereo presets. "make weights" writes them, and
// docs/stereo.md names their data.
package models
