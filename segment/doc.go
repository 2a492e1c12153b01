// Package segment gives each pixel of a colour image one of up to 64 classes.
//
// The classes come from K-means, from given colours, from scribbles on the image, from a network's
// scores, from a [Model] such as [Learn] makes of marked frames, or from what differs from a fixed
// camera's background. Each is turned into a cost for each class on cells of a few pixels. A convex
// labeling, in which boundaries are cheap along the image's edges, is solved in a fixed number of
// iterations. Each pixel then joins the nearby cell that it resembles most.
//
// A [Segmenter] allocates once and gives the same bytes for every number of threads. For video, set
// WarmStart: classes then keep their numbers, and what stands still keeps its labels.
package segment

//go:generate go run github.com/saddle-vision/saddle/internal/kernel/kernelgen
