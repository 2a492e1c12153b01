package capture

import (
	"strings"
	"testing"
)

func TestRedact(t *testing.T) {
	for source, want := range map[string]string{
		"rtsp://admin:hunter2@cam:554/live":                    "rtsp://admin:xxxxx@cam:554/live",
		"rtsp://admin:h@n/t#r?2@cam/live":                      "rtsp://admin:xxxxx@cam/live",
		"rtsp://admin:two words!@cam/live":                     "rtsp://admin:xxxxx@cam/live",
		"http://me@example.org:hunter2@cam/":                   "http://xxxxx@example.org:xxxxx@cam/",
		"https://hunter2@cam/":                                 "https://xxxxx@cam/",
		"http://cam/video.cgi?user=me&PWD=hunter2&rate=5":      "http://cam/video.cgi?user=me&PWD=xxxxx&rate=5",
		"rtsp://cam/user=admin_password=hunter2_channel=1.sdp": "rtsp://cam/user=admin_password=xxxxx",
		`rtspsrc location=rtsp://cam user-pw="a b" ! fakesink`: `rtspsrc location=rtsp://cam user-pw=xxxxx ! fakesink`,
		"rtspsrc location=rtsp://a:hunter2@cam ! decodebin":    "rtspsrc location=rtsp://a:xxxxx@cam ! decodebin",
		"exec:curl -u me:hunter2 http://cam:80/raw":            "exec:curl -u me:xxxxx http://cam:80/raw",
		"rtsp://cam:554/live?channel=1":                        "rtsp://cam:554/live?channel=1",
		"/dev/v4l/by-id/usb-Cam_01:02-video-index0":            "/dev/v4l/by-id/usb-Cam_01:02-video-index0",
	} {
		if got := Redact(source); got != want {
			t.Errorf("%s became %s, want %s", source, got, want)
		}
	}
}

func TestPiecesOfAPasswordAreConcealed(t *testing.T) {
	got := conceal("Failed to resolve hostname Zebra: bad port Quo~kka", "rtsp://me:Quo%7Ekka@Zebra/Yak@cam/")
	if strings.Contains(got, "Zebra") || strings.Contains(got, "kka") {
		t.Error(got)
	}
}

func FuzzRedact(f *testing.F) {
	f.Add("p@ss/w:rd")
	f.Add("a b=c")
	f.Fuzz(func(t *testing.T, middle string) {
		if got := Redact("rtsp://me:QQ" + middle + "ZZ@cam/live"); got != "rtsp://me:xxxxx@cam/live" {
			t.Errorf("%q became %q", middle, got)
		}
	})
}
