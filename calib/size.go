package calib

// Sized reports whether the size of the calibrated pictures is known.
func (r *Rig) Sized() bool {
	c, err := r.loaded()
	return err == nil && c.Pairs[0].Width != 0
}

// TwoSizes reports whether the two cameras were calibrated at different sizes.
func (r *Rig) TwoSizes() bool {
	c, err := r.loaded()
	return err == nil && c.Pairs[0].SecondSize.X != 0
}

// AssumeSize returns a rig that is taken to have been calibrated at a size, if its files record none.
// Pictures of another size then count as resized ones.
func (r *Rig) AssumeSize(width, height int) (*Rig, error) {
	if r.Sized() {
		return r, nil
	}
	c, err := r.loaded()
	if err != nil {
		return nil, err
	}
	sized := *c
	pair, notes, err := sized.Fit(width, height)
	if err != nil {
		return nil, err
	}
	sized.Pairs, sized.Notes = append(sized.Pairs[:0:0], pair), notes
	return &Rig{&sized}, nil
}
