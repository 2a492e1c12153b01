package control

const calibrationName = "calibration"

type calibration struct{}

func (c *calibration) cancel() error     { return nil }
func (c *Controller) calibrationRoutes() {}
