package runtime

import (
	"strings"
	"testing"
)

func TestAFaultFailsTheHealthUntilItIsCleared(t *testing.T) {
	r := launch(t, small(), new(camera).show(wall(2)).source(brisk))
	eventually(t, "health", r.healthy)
	r.fault("lens", "the lens is covered")
	if s := r.Status(); s.Healthy || !strings.Contains(s.Problem, "covered") || r.logged("lens: the lens is covered") != 1 {
		t.Errorf("got %+v", s)
	}
	r.fault("lens", "")
	eventually(t, "health again", r.healthy)
}
