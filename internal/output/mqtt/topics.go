package mqtt

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"regexp"
	"strings"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/sink"
)

const online, offline = "online", "offline"

// message is retained, like everything that Saddle publishes. An empty payload withdraws its topic.
type message struct{ topic, payload string }

// topics spells the messages of one camera.
type topics struct {
	name      string // of the camera
	id        string // tells it from every other on the broker
	base      string
	discovery string // empty for none
}

func newTopics(o config.MQTT) topics {
	return topics{name: o.Name, id: slug(o.Prefix + " " + o.Name), base: o.Prefix + "/" + slug(o.Name), discovery: o.Discovery}
}

// Home Assistant takes no other characters in the identifiers of a topic.
var foreign = regexp.MustCompile(`[^a-z0-9_-]+`)

// slug makes one topic level of any name. Where characters had to go, a digest keeps names apart.
func slug(name string) string {
	name = strings.ReplaceAll(strings.ToLower(name), " ", "_")
	if !foreign.MatchString(name) {
		return name
	}
	digest := sha256.Sum256([]byte(name))
	return fmt.Sprintf("%s-%x", foreign.ReplaceAllString(name, "_"), digest[:4])
}

func (t topics) status(payload string) message { return message{t.base + "/status", payload} }

func (t topics) zone(z sink.Zone) string { return t.base + "/zones/" + slug(z.Name) }

// details is the zone as /status gives it, and state the one word.
func (t topics) details(z sink.Zone) message { return message{t.zone(z), encode(z)} }
func (t topics) state(z sink.Zone) message   { return message{t.zone(z) + "/state", string(z.State)} }

// filters match all that this camera has ever published of its zones.
func (t topics) filters() map[string]byte {
	filters := map[string]byte{t.base + "/zones/+": 0, t.base + "/zones/+/state": 0}
	if t.discovery != "" {
		filters[t.configTopic("+", "+")] = 0
	}
	return filters
}

func (t topics) configTopic(component, object string) string {
	return strings.Join([]string{t.discovery, component, t.id, object, "config"}, "/")
}

// announcements tell Home Assistant of a zone: a binary sensor for its state and a sensor for its value.
// Names go only where it takes text as it is, never into a template.
func (t topics) announcements(z sink.Zone) []message {
	if t.discovery == "" {
		return nil
	}
	entity := func(component string, fields map[string]any) message {
		fields["unique_id"] = t.id + "/" + slug(z.Name)
		fields["availability_topic"] = t.status("").topic
		fields["device"] = map[string]any{"identifiers": []string{t.id}, "name": t.name, "model": "Saddle"}
		return message{t.configTopic(component, slug(z.Name)), encode(fields)}
	}
	class := "occupancy"
	if z.Measure == "motion" {
		class = "motion"
	}
	// Home Assistant spells unknown as None, which is also how its templates print null.
	value := map[string]any{
		"name": z.Name + " " + z.Measure, "state_topic": t.details(z).topic, "value_template": "{{ value_json.value }}", "state_class": "measurement",
	}
	if z.Unit != "" {
		value["unit_of_measurement"] = z.Unit
	}
	return []message{
		entity("binary_sensor", map[string]any{
			"name": z.Name, "state_topic": t.state(z).topic, "value_template": "{{ 'None' if value == 'unknown' else value }}",
			"payload_on": sink.ZoneOn, "payload_off": sink.ZoneOff, "device_class": class,
		}),
		entity("sensor", value),
	}
}

func encode(value any) string {
	text, _ := json.Marshal(value) // text and finite numbers always encode
	return string(text)
}
