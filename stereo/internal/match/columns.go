package match

// The surface's messages run along the columns from both ends to the middle row, and are kept on the way.
// They then pass each other and run on, and meet the kept ones in every row. A thread can thus stay in
// the half of the image that it has in its cache.

// spareMessages are the rows of messages beyond the image's own: a blank one at each end, and two for
// each direction, which take turns once it is past the middle.
const spareMessages = 6

func (f *surface) middle() int { return f.fitted.Height / 2 }

// position counts rows from the centre.
func (f *surface) position(y int) float32 { return float32(y-f.middle()) + 0.5 }

func (f *surface) own(y int) []float32 { return f.rows[y*rowMoments*f.stride:] }

// above is the message that leaves row y downwards, before the tie.
func (f *surface) above(y int) []float32 {
	row := y + 1
	if y >= f.middle() {
		row = f.fitted.Height + 2 + y&1
	}
	return f.messages[row*moments*f.stride:]
}

// below is the message that reaches row y from below.
func (f *surface) below(y int) []float32 {
	row := y + 2
	if y < f.middle()-1 {
		row = f.fitted.Height + 4 + y&1
	}
	return f.messages[row*moments*f.stride:]
}

// The items of the sweeps are the blocks of columns of the upper half, and then those of the lower.
func (m *Matcher) columnBlocks() int { return m.stride / pad }

// columnsOf returns the columns that some items have in a half.
func (m *Matcher) columnsOf(half, firstItem, endItem int) (from, to int) {
	column := func(item int) int { return pad * min(max(item-half*m.columnBlocks(), 0), m.columnBlocks()) }
	return column(firstItem), column(endItem)
}

func (m *Matcher) sweepInward(_, firstItem, endItem int) {
	from, to := m.columnsOf(0, firstItem, endItem)
	for y := 0; from < to && y < m.middle(); y++ {
		m.passDown(from, to, y)
	}
	from, to = m.columnsOf(1, firstItem, endItem)
	for y := m.height - 1; from < to && y >= m.middle(); y-- {
		m.passUp(from, to, y)
	}
}

// sweepOutward begins with the lower half, which a lone thread has had last.
func (m *Matcher) sweepOutward(_, firstItem, endItem int) {
	from, to := m.columnsOf(1, firstItem, endItem)
	for y := m.middle(); from < to && y < m.height; y++ {
		m.passDown(from, to, y)
		m.fitRow(from, to, y)
	}
	from, to = m.columnsOf(0, firstItem, endItem)
	for y := m.middle() - 1; from < to && y >= 0; y-- {
		m.fitRow(from, to, y)
		m.passUp(from, to, y)
	}
}

func (m *Matcher) passDown(from, to, y int) {
	f := &m.surface
	m.run.sweepDown(from, to, f.above(y), f.above(y-1), f.own(y), f.ties.Row(y), f.stride, f.position(y))
}

func (m *Matcher) passUp(from, to, y int) {
	f := &m.surface
	m.run.sweepUp(from, to, f.below(y-1), f.below(y), f.own(y), f.ties.Row(y), f.stride, f.position(y))
}

func (m *Matcher) fitRow(from, to, y int) {
	f := &m.surface
	m.run.fitPlanes(from, to, f.fitted.Row(y), f.slant.Row(y), f.mass.Row(y), f.misfit.Row(y), f.spread.Row(y), f.offset.Row(y), f.meanLead.Row(y),
		f.above(y), f.below(y), f.stride, float32(m.width/2)-0.5, f.position(y), float32(m.nearest()))
}

// withRow adds a row's own moments to a message.
func withRow(message [moments]float32, own []float32, stride int, y float32) [moments]float32 {
	for i := range rowMoments {
		message[i] += own[i*stride]
	}
	wy := mul(own[0], y)
	for i, moment := range [...]float32{wy, mul(own[stride], y), mul(wy, y), mul(own[3*stride], y)} {
		message[rowMoments+i] += moment
	}
	return message
}

// across returns what is left of a message beyond a tie.
func across(message [moments]float32, logarithm int16) [moments]float32 {
	tie := exp2(int32(logarithm))
	share := tie / (tie + message[0])
	for i := range moments {
		message[i] = mul(message[i], share)
	}
	return message
}

func loadMessage(src []float32, stride int) (message [moments]float32) {
	for i := range moments {
		message[i] = src[i*stride]
	}
	return message
}

//saddle:kernel float32
func sweepDown(from, to int, dst, above, own []float32, ties []int16, stride int, y float32) {
	for x := from; x < to; x++ {
		for i, moment := range withRow(across(loadMessage(above[x:], stride), ties[x]), own[x:], stride, y) {
			dst[i*stride+x] = moment
		}
	}
}

//saddle:kernel float32
func sweepUp(from, to int, dst, below, own []float32, ties []int16, stride int, y float32) {
	for x := from; x < to; x++ {
		for i, moment := range across(withRow(loadMessage(below[x:], stride), own[x:], stride, y), ties[x]) {
			dst[i*stride+x] = moment
		}
	}
}
