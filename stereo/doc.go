// Package stereo measures disparity and depth from a rectified pair of images, in the same time
// for every pair of one size.
//
// Every pixel is matched at every disparity. The costs are summed over cells of 4×4 pixels, and a
// convex labeling problem picks a run of four disparities for each cell. A least-squares surface then
// gives each cell a slanted plane, and small fitted networks choose the depth edges and say how likely
// each pixel is to be right. The same pair gives the same map on every CPU and with any number of threads.
package stereo

//go:generate go run github.com/saddle-vision/saddle/internal/kernel/kernelgen
