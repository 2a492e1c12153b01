// Package obstacle turns a stereo map into what a moving robot needs to know: how far it can go in
// each direction, what is too near to measure, and whether the cameras see at all. A direction is
// free only as far as the map shows that it is.
package obstacle

//go:generate go run github.com/saddle-vision/saddle/internal/kernel/kernelgen
