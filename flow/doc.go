// Package flow measures the motion of each pixel between two frames, in a fixed time.
//
// Large motion is found on a small copy of the frames, as one convex labeling problem over all
// displacements in range. A fixed list of rounds then refines it down the image pyramid: small fitted
// networks choose among candidate vectors and rate them, and TV-L1 brings them to a fraction of a pixel.
// Each vector comes with the probability that it is right, and occluded pixels are marked.
package flow

//go:generate go run github.com/saddle-vision/saddle/internal/kernel/kernelgen
