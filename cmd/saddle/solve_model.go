package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/saddle-vision/saddle/internal/format/metric"
	"github.com/saddle-vision/saddle/internal/problem/volume"
	"github.com/saddle-vision/saddle/solver"
)

const defaultWindow = 2

// regularizerFlags describe a regularizer for each label axis. A list has one value for all the axes
// that take it, or one for each of them.
type regularizerFlags struct {
	Regularizer []string  `group:"Energy" required:"" placeholder:"R" help:"${regularizers}."`
	Weight      []float64 `group:"Energy" required:"" placeholder:"W" help:"Price of a boundary per unit of length and of label distance."`
	Truncation  []float64 `group:"Energy" aliases:"window" placeholder:"T" help:"Price of the largest jumps, for window (default 2), mumford-shah and the truncated ones."`
	Alpha       []float64 `group:"Energy" placeholder:"A" help:"Slope in labels per pixel below which huber and mumford-shah are quadratic."`
	Metric      []string  `group:"Energy" sep:"none" placeholder:"FILE" help:"Label distances for euclidean and the envelopes, as .npy, CSV or text."`
	Edges       []string  `group:"Energy" sep:"none" placeholder:"FILE" help:"Factors of the weight, as .npy: [y, x], or [y, x, 2] for right and down."`
	Anisotropic bool      `group:"Energy" help:"Price horizontal and vertical steps separately."`
}

// apply gives each factor its regularizer.
func (f regularizerFlags) apply(shape volume.Shape, axes []solver.Factor) error {
	type axis = *solver.Regularizer
	metrics, edges := map[axis]string{}, map[axis]string{}
	if err := usage(
		deal(axes, "regularizer", f.Regularizer, func(r axis, name string) { r.Kind, r.Anisotropic = solver.Kind(plainName(name)), f.Anisotropic }),
		deal(axes, "weight", f.Weight, func(r axis, weight float64) { r.Weight = weight }),
		deal(axes, "truncation", f.Truncation, func(r axis, truncation float64) { r.Truncation = truncation }),
		deal(axes, "alpha", f.Alpha, func(r axis, alpha float64) { r.Alpha = alpha }),
		deal(axes, "metric", f.Metric, func(r axis, path string) { metrics[r] = path }),
		deal(axes, "edges", f.Edges, func(r axis, path string) { edges[r] = path }),
	); err != nil {
		return err
	}
	for i := range axes {
		r, labels := &axes[i].Regularizer, axes[i].Labels
		var metricErr, edgesErr error
		if r.Kind == solver.Window && f.Truncation == nil {
			r.Truncation = defaultWindow
		}
		if path, given := metrics[r]; given {
			if r.Metric, metricErr = metric.Read(path); metricErr == nil && len(r.Metric) != labels {
				metricErr = fmt.Errorf("%s has distances between %d labels, but the costs have %d", path, len(r.Metric), labels)
			}
		}
		if path, given := edges[r]; given {
			r.Edges, r.EdgesDown, edgesErr = shape.ReadEdges(path)
		}
		if err := cmp.Or(metricErr, edgesErr); err != nil {
			return err
		}
	}
	return nil
}

// deal hands the values of a flag to the axes that take it.
func deal[T any](axes []solver.Factor, flag string, values []T, set func(*solver.Regularizer, T)) error {
	var takers []*solver.Regularizer
	for i := range axes {
		if r := &axes[i].Regularizer; r.Kind.Takes(flag) || slices.Contains([]string{"regularizer", "weight", "edges"}, flag) {
			takers = append(takers, r)
		}
	}
	switch {
	case len(values) == 0:
		return nil
	case len(takers) == 0:
		kinds := slices.DeleteFunc(solver.Kinds(), func(k solver.Kind) bool { return !k.Takes(flag) })
		return fmt.Errorf("--%s is for the regularizers %s; leave it out", flag, nameList(kinds))
	case len(values) != 1 && len(values) != len(takers):
		return fmt.Errorf("--%s has %d values, and the label axes that take it number %d; give one value, or one for each", flag, len(values), len(takers))
	}
	for i, r := range takers {
		set(r, values[i%len(values)])
	}
	return nil
}

func plainName(typed string) string { return strings.ToLower(strings.TrimSpace(typed)) }

func nameList[T ~string](names []T) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(names), "[]"), " ", ", ")
}
