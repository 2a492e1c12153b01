package save

import (
	"context"
	"time"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/sink"
)

// snapshots passes on the first map of each time that a zone is on.
type snapshots struct {
	sink.Sink
	taken map[string]time.Time // by zone: the start of the last such time
}

// OpenSnapshots is like [Open], but saves a map only when one of the named zones has turned on.
func OpenSnapshots(options config.Save, zones []string, host Host) (sink.Sink, error) {
	saver, err := Open(options, host)
	s := snapshots{saver, map[string]time.Time{}}
	for _, name := range zones {
		s.taken[name] = time.Time{}
	}
	return s, err
}

func (s snapshots) Write(ctx context.Context, m *sink.Map) error {
	due := false
	for _, z := range m.Zones {
		if last, wanted := s.taken[z.Name]; wanted && z.State == sink.ZoneOn && !z.Since.Equal(last) {
			s.taken[z.Name], due = z.Since, true
		}
	}
	if !due {
		return nil
	}
	return s.Sink.Write(ctx, m)
}
