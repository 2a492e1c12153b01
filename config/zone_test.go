package config

import (
	"reflect"
	"strings"
	"testing"
)

func TestZonesSurviveGetSetAndPrinting(t *testing.T) {
	c, err := parse("my.yaml", `
task: segment
zones:
  - {Name: "~/null: <b>#", Measure: Objects, polygon: [[0, 0], [1, 0], [0.5, 1]], hold: 0s}
  - name: "null"
masks: [[[0, 0], [1, 0], [0.5, 0.25]]]`)
	want := []Zone{DefaultZone(), DefaultZone()}
	want[0].Name, want[0].Measure, want[0].Polygon, want[0].Hold, want[1].Name = "~/null: <b>#", "objects", Polygon{{0, 0}, {1, 0}, {0.5, 1}}, 0, "null"
	if err != nil || !reflect.DeepEqual(c.Zones, want) || !reflect.DeepEqual(c.Masks, []Polygon{{{0, 0}, {1, 0}, {0.5, 0.25}}}) {
		t.Fatalf("got %+v and %v, %v", c.Zones, c.Masks, err)
	}
	other := Default()
	for _, key := range []string{"task", "zones", "masks"} {
		if value, err := c.Get(key); err != nil || other.Set(key, value) != nil {
			t.Errorf("cannot set %s to %s: %v", key, value, err)
		}
	}
	text, _ := c.Public()
	if printed, err := parse("my.yaml", string(text)); err != nil || !reflect.DeepEqual(printed, c) || !reflect.DeepEqual(other, c) {
		t.Errorf("%v in\n%s\nor %+v", err, text, other.Zones)
	}
}

func TestMistakesInZonesAndMQTT(t *testing.T) {
	for text, want := range map[string]string{
		"zones:\n- name: a b\n- name: A_b":                         `line 3: zones: zone 2 ("A_b"): another zone has this name`,
		"zones:\n- hold: 1s":                                       "line 2: zones: zone 1 (\"\"): it needs a name",
		"zones:\n- name: a\n  treshold: 1":                         `line 3: unknown key "zones.treshold"; did you mean zones.threshold?`,
		"zones: [{name: a, polygon: [[0, 0], [640, 0], [9, 9]]}]":  "divide pixels by its width",
		"zones: [{name: a, polygon: [0, 0, 1, 0, 1, 1]}]":          "give each corner as [x, y]",
		"zones: [{name: a, polygon: [[0, 0], [1, 1], [0.5, .5]]}]": "lie on one line",
		"zones: [{name: a, measure: share}]":                       "stereo cannot measure",
		"zones: [{name: a}]\ncapture: {source: 0}":                 "needs depth in metres",
		"zones: [{name: a, gpio: G}]\ngpio: {health: G}":           "two uses",
		"zones: [{name: \"a\\nb\"}]":                               "one line of text",
		"masks:\n- [[0, 0], [1, 0], [1, 1]]\n- [[0, 0], [1, 1]]":   "line 3: masks: mask 2: a polygon needs 3",
		"masks: [[0, 0], [1, 0], [1, 1]]":                          "as in [[[0, 0]",
		"mqtt: {url: 'mqtt://me:hunter2@broker'}":                  "give that as username and password",
		"mqtt: {password: *hunter2}":                               "a value begins with *",
		"mqtt: {password:hunter2}":                                 "unknown key",
		"mqtt: {url: 'http://broker'}":                             "url must be mqtt://HOST",
		"mqtt: {url: 'mqtt://broker', password: hunter2}":          "needs a username",
		"mqtt: {url: 'mqtt://broker', ca_file: ca.pem}":            "begin url with mqtts://",
		"mqtt: {url: 'mqtt://broker', prefix: 'a/#'}":              "prefix must be a topic",
	} {
		if _, err := parse("my.yaml", text); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hunter") {
			t.Errorf("%q gave %v; want %s", text, err, want)
		}
	}
}
