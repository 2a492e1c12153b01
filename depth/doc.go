// Package depth goes from a calibration and the raw pictures of a stereo rig to metres.
//
// It rectifies the pictures, matches them and converts the disparities, exactly as the saddle command
// and the daemon do. [Measure] does so for one pair, and a [Meter] for the frames of a video. Packages
// calib and stereo offer the single steps.
package depth
