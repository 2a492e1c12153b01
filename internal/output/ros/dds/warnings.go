package dds

import (
	"fmt"
	"strings"

	"github.com/saddle-vision/saddle/sink"
)

// Report adds to the daemon's status what subscribers could not tell from the messages.
func (p *Publisher) Report(status *sink.Status) {
	if measured, wrong := p.mount.contradicted(); wrong {
		status.Warnings = append(status.Warnings, fmt.Sprintf(
			"the floor shows that the camera looks %.0f° down, but /tf_static says %.0f°; set obstacles.pitch", measured, p.mount.stated))
	}
	if s, _ := p.current(); s != nil {
		if topics := s.congested(); len(topics) > 0 {
			status.Warnings = append(status.Warnings, fmt.Sprintf(
				"DDS cannot send %s as fast as maps come, so all subscribers miss some; over a slow link, subscribe to less or use Foxglove",
				strings.Join(topics, ", ")))
		}
	}
}
