// Package flow measures the motion of each pixel between two frames, in a fixed time.
//
// Large motion is found on a small copy of the frames, as one convex labeling problem over all
// displacements in range. A fixed count of variational iterations then refines it down the image
// pyramid to a fraction of a pixel. The motion is measured in both directions, and pixels where the
// two disagree are marked as occluded.
package flow

//go:generate go run github.com/saddle-vision/saddle/internal/kernel/kernelgen
