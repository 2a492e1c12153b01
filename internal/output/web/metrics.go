package web

import (
	"math"
	"net/http"
	"strconv"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/saddle-vision/saddle/sink"
)

func metricsHandler(status func() sink.Status) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collector(status), collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{DisableCompression: true})
}

// collector reads the metrics off the status, so the two cannot disagree.
type collector func() sink.Status

// Describe names nothing in advance, because a figure that is unknown is left out.
func (collector) Describe(chan<- *prometheus.Desc) {}

func (c collector) Collect(metrics chan<- prometheus.Metric) {
	send := func(kind prometheus.ValueType, name, help string, value float64, labels prometheus.Labels) {
		if !math.IsNaN(value) && !math.IsInf(value, 0) {
			metrics <- prometheus.MustNewConstMetric(prometheus.NewDesc("saddle_"+name, help, nil, labels), kind, value)
		}
	}
	gauge := func(name, help string, value float64) { send(prometheus.GaugeValue, name, help, value, nil) }
	count := func(name, help string, value uint64, labels prometheus.Labels) {
		send(prometheus.CounterValue, name+"_total", help, float64(value), labels)
	}
	s := c()
	gauge("healthy", "1 while fresh maps are coming.", oneIf(s.Healthy))
	count("frames", "Maps computed.", s.Frames, nil)
	count("late_frames", "Maps that took longer than the budget.", s.LateFrames, nil)
	count("replans", "Changes of the iteration count under a budget.", s.Replans, nil)
	count("reloads", "Reloads of the config that took effect.", s.Reloads, nil)
	gauge("reload_failed", "1 if the last reload was refused.", oneIf(s.ReloadError != ""))
	gauge("iterations", "Iterations of the latest map.", float64(s.Iterations))
	gauge("budget_seconds", "The frame budget; 0 if there is none.", s.BudgetMS/1000)
	gauge("row_error_pixels", "Median vertical offset between the rectified eyes.", float64(s.RowErrorPx))
	send(prometheus.GaugeValue, "camera_state", "1 for the state that the source is in.", 1, prometheus.Labels{"state": s.Camera.State})
	count("camera_dropped_frames", "Pictures read and never processed.", s.Camera.Dropped, nil)
	count("camera_reopens", "Attempts to open the source again after a fault.", s.Camera.Reopens, nil)
	gauge("camera_skew_seconds", "The right eye's time less the left's.", s.Camera.SkewMS/1000)
	for _, output := range s.Outputs {
		labels := prometheus.Labels{"output": output.Name}
		count("output_dropped_maps", "Maps that an output was too slow for.", output.Dropped, labels)
		count("output_errors", "Maps that an output failed on.", output.Errors, labels)
	}
	for _, z := range s.Zones {
		for _, state := range []sink.ZoneState{sink.ZoneOn, sink.ZoneOff, sink.ZoneUnknown} {
			send(prometheus.GaugeValue, "zone_state", "1 for the state that a zone is in, and 0 for the others.", oneIf(z.State == state),
				prometheus.Labels{"zone": z.Name, "state": string(state)})
		}
		send(prometheus.GaugeValue, "zone_value", "What a zone measures, in the unit of its threshold.", float64(z.Value),
			prometheus.Labels{"zone": z.Name, "measure": z.Measure})
	}
	if m := s.Map; m != nil && m.MisfitPercent != nil {
		gauge("misfit_percent", "Share of the latest picture that fits no class of the model.", *m.MisfitPercent)
		var objects [256]float64
		for _, o := range m.Objects {
			objects[o.Class]++
		}
		for _, class := range m.Classes {
			labels := prometheus.Labels{"class": class.Name, "number": strconv.Itoa(int(class.Number))}
			send(prometheus.GaugeValue, "class_area_pixels", "Pixels of a class in the latest map.", float64(class.Area), labels)
			send(prometheus.GaugeValue, "class_objects", "Objects of a class in the latest map.", objects[class.Number], labels)
		}
	}
	if a := s.Autopilot; a != nil {
		gauge("autopilot_connected", "1 while the autopilot's heartbeat comes.", oneIf(a.Connected))
		gauge("autopilot_heartbeat_age_seconds", "Time since the autopilot's latest heartbeat.", float64(a.HeartbeatAgeS))
	}
	if m := s.Map; m != nil {
		gauge("valid_percent", "Share of the latest map's pixels that were measured.", float64(s.ValidPercent))
		gauge("map_age_seconds", "Time since the latest map's frame was taken.", m.AgeMS/1000)
		gauge("energy", "Energy of the latest labeling.", float64(m.Energy))
		gauge("lower_bound", "Lower bound on the energy of every labeling.", float64(m.LowerBound))
		gauge("relaxed_energy", "Energy of the latest solution before rounding.", float64(m.RelaxedEnergy))
		gauge("gap_per_cell", "Measured gap of the latest labeling: its energy less the lower bound, for each cell.", float64(m.GapPerCell))
		gauge("a_priori_bound", "A priori bound on the relaxed energy less the lower bound.", float64(m.APrioriBound))
		gauge("nearest_meters", "Distance to the nearest obstacle.", float64(s.NearestM))
	}
	metrics <- histogram(&s.Compute, prometheus.NewDesc("saddle_compute_seconds", "Time from a captured frame to its map.", nil, nil))
}

func oneIf(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}

func histogram(h *sink.Histogram, desc *prometheus.Desc) prometheus.Metric {
	frames, sum, atMost := h.Totals()
	return prometheus.MustNewConstHistogram(desc, frames, sum.Seconds(), atMost)
}
