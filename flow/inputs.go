package flow

import "github.com/saddle-vision/saddle/internal/kernel/lane"

// A chooser's inputs are scaled to span a few times network.One. Fitting does the rest, so the exact
// scales and knees in this file matter little.

// one is network.One, which kernels cannot import.
const one = 1 << 10

// The rows of a chooser's inputs. The first describe the rival candidate, mostly by how it differs from the
// pixel's own vector.
const (
	inScore         = iota // of the gradients, in the window
	inMismatch             // of the greys, in the window
	inPixelMismatch        // and at the pixel itself
	inOutside              // how many of the two vectors leave the frame
	inContrast             // between the pixel and the one that the candidate comes from
	inTrust
	inDistance // between the two vectors
	inSpeed
	inLabelMiss // by the labels of the other direction

	inOwnScore
	inOwnMismatch
	inOwnMiss // by the reverse flow
	inOwnLabelMiss
	inOwnTrust
	inTrustAround
	inBlankness
	inputCount

	// Two more rows only serve to make the differences.
	ownPixelMismatch = inputCount
	ownOutside       = inputCount + 1
	inputRows        = inputCount + 2
)

// trustReach is the distance to the four pixels whose trust is averaged.
const trustReach = 4

// squash rises like a logarithm, up to 64 grey values or 64 px.
func squash(gap int16) int16 { return min(gap, 128)<<2 + min(gap, 512) + min(gap, 4096)>>2 }

// halfDistance is half the 1-norm of the difference of two vectors.
func halfDistance(u, v, otherU, otherV int16) int16 {
	return int16(lane.AddSat(uint16(lane.Abs(lane.SubSat(u, otherU))), uint16(lane.Abs(lane.SubSat(v, otherV)))) >> 1)
}

// describeOwn moves the windows on to row y, and sets the inputs that all rivals share.
func (m *motion) describeOwn(w *worker, candidates []candidate, y int) {
	trust := m.flow.trust
	m.describeOwnFit(w, candidates, y)
	m.forwardBackward(w, w.lines[0], m.own(), y, &m.reverse.packed)
	m.forwardBackward(w, w.lines[1], m.own(), y, m.reverseLabels)
	w.run.surroundings(pad, m.end(), w.inputs, trust.Line(y-trustReach), trust.Line(y), trust.Line(y+trustReach), m.gain.Line(y), w.lines[0], w.lines[1], w.network.Stride)
}

func (m *motion) describeOwnFit(w *worker, candidates []candidate, y int) {
	g, own, span, stride := m.grey, &w.windows[0], m.end()-pad, w.network.Stride
	m.extendWindows(w, candidates, y+windowDelay, true)
	w.run.supportWeights(pad, m.end(), w.support, g.Line(y-2), g.Line(y-1), g.Line(y), g.Line(y+1), g.Line(y+2), stride)
	w.run.ownFit(0, span, w.inputs, m.meanDown(w, w.lines[0], &own.scores, y), m.meanDown(w, w.lines[1], &own.mismatches, y),
		own.mismatches.row(y), own.differences.row(y), w.support, stride)
}

// describeRival sets the other inputs for candidate i, and returns its vectors.
func (m *motion) describeRival(w *worker, candidates []candidate, i, y int) (u, v []int16) {
	c, their, span, stride := candidates[i], &w.windows[i], m.end()-pad, w.network.Stride
	w.run.rivalFit(0, span, w.inputs, w.inputs[inOwnScore*stride:], m.meanDown(w, w.lines[0], &their.scores, y), m.meanDown(w, w.lines[1], &their.mismatches, y),
		their.mismatches.row(y), their.differences.row(y), w.support, stride)
	u, v = c.rows(y)
	m.forwardBackward(w, w.lines[0], c, y, m.reverseLabels)
	w.run.rivalOrigin(0, span, w.inputs, m.grey.Row(y), m.grey.Line(y + c.at.y)[pad+c.at.x:], c.trust.Line(y + c.at.y)[pad+c.at.x:],
		m.flow.u.Row(y), m.flow.v.Row(y), u, v, w.lines[0][pad:], stride)
	return u, v
}

//saddle:kernel int16
func ownFit(from, to int, inputs, scores, mismatches, pixels, differences, weights []int16, stride int) {
	for x := from; x < to; x++ {
		inputs[inOwnScore*stride+x], inputs[inOwnMismatch*stride+x] = meanAcross(scores, weights, x, stride), meanAcross(mismatches, weights, x, stride)
		inputs[ownPixelMismatch*stride+x], inputs[ownOutside*stride+x] = pixels[pad+x], differences[pad+x]&outside*one
	}
}

//saddle:kernel int16
func surroundings(from, to int, inputs, above, trust, below, gain, miss, labelMiss []int16, stride int) {
	for x := from; x < to; x++ {
		inputs[inOwnTrust*stride+x-pad], inputs[inOwnMiss*stride+x-pad], inputs[inBlankness*stride+x-pad] = trust[x]>>2, squash(miss[x]), gain[x]>>4
		inputs[inOwnLabelMiss*stride+x-pad] = squash(labelMiss[x] >> 1)
		inputs[inTrustAround*stride+x-pad] = above[x]>>4 + below[x]>>4 + trust[x-trustReach]>>4 + trust[x+trustReach]>>4
	}
}

// rivalFit takes as own the inputs from inOwnScore on.
//
//saddle:kernel int16
func rivalFit(from, to int, inputs, own, scores, mismatches, pixels, differences, weights []int16, stride int) {
	for x := from; x < to; x++ {
		inputs[inScore*stride+x] = 2 * (meanAcross(scores, weights, x, stride) - own[x])
		inputs[inMismatch*stride+x] = 2 * (meanAcross(mismatches, weights, x, stride) - own[(inOwnMismatch-inOwnScore)*stride+x])
		inputs[inPixelMismatch*stride+x] = pixels[pad+x] - own[(ownPixelMismatch-inOwnScore)*stride+x]
		inputs[inOutside*stride+x] = differences[pad+x]&outside*one + own[(ownOutside-inOwnScore)*stride+x]
	}
}

//saddle:kernel int16
func rivalOrigin(from, to int, inputs, grey, theirGrey, theirTrust, u, v, theirU, theirV, labelMiss []int16, stride int) {
	for x := from; x < to; x++ {
		inputs[inContrast*stride+x], inputs[inTrust*stride+x] = squash(lane.AbsDiff(grey[x], theirGrey[x])), theirTrust[x]>>2
		inputs[inDistance*stride+x] = squash(halfDistance(u[x], v[x], theirU[x], theirV[x]))
		inputs[inLabelMiss*stride+x] = squash(labelMiss[x] >> 1)
		faster := halfDistance(theirU[x], theirV[x], 0, 0) - halfDistance(u[x], v[x], 0, 0)
		inputs[inSpeed*stride+x] = min(max(faster>>1, -one), one)
	}
}
