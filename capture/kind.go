package capture

func (o Options) sources() ([]Source, error) { return o.Custom, o.Check() }
