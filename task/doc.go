// Package task holds what the stereo, flow and segment packages have in common: the settings they
// take and the statistics they return with each map.
package task
