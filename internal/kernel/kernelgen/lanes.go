package main

import "slices"

// lanes is a value for each lane. It takes several registers, or the low part of one.
type lanes struct {
	kind     kind
	regs     []*reg
	common   bool      // all lanes are equal
	isMask   bool      // a bool: each lane is all ones or all zeros
	inverted bool      // of a mask: zeros mean true
	factors  [2]*lanes // of a float product that a sum may fuse with
}

func (c *compiler) parts(k kind) int { return max(1, c.width*k.size()/c.traits().bytes) }

func (c *compiler) repeat(k kind, r *reg) *lanes {
	return &lanes{kind: k, regs: slices.Repeat([]*reg{r}, c.parts(k)), common: true}
}

// each builds a value of kind k one register at a time.
func (c *compiler) each(op string, k kind, part func(i int) *reg, operands ...*lanes) *lanes {
	result := &lanes{kind: k, common: !slices.ContainsFunc(operands, func(v *lanes) bool { return !v.common })}
	for i := range c.parts(k) {
		if result.common {
			i = 0
		}
		r := part(i)
		if r == nil {
			c.fail("%s is not supported on %v", op, operands[0].kind)
		}
		result.regs = append(result.regs, r)
	}
	return result
}

func (c *compiler) apply(op string, a *lanes, result kind) *lanes {
	return c.each(op, result, func(i int) *reg { return c.unary(op, a.kind, a.regs[i]) }, a)
}

func (c *compiler) combine(op string, a, b *lanes) *lanes {
	if op == "+" && b.factors[0] == nil {
		a, b = b, a
	}
	if f := b.factors; f[0] != nil && (op == "+" || op == "-") {
		return c.each(op, f32, func(i int) *reg { return c.multiplyAdd(op, a.regs[i], f[0].regs[i], f[1].regs[i]) }, a, b)
	}
	result := c.each(op, a.kind, func(i int) *reg { return c.binary(op, a.kind, a.regs[i], b.regs[i]) }, a, b)
	if op == "*" && a.kind == f32 && !result.common {
		result.factors = [2]*lanes{a, b}
	}
	return result
}

func (c *compiler) shifted(op string, a *lanes, count value) *lanes {
	if each, varies := count.(*lanes); varies {
		if a.kind.size() != 4 || each.kind.size() != 4 {
			c.fail("shift by an int; only 32-bit values shift by lane values")
		}
		return c.each(op, a.kind, func(i int) *reg { return c.shiftBy(op, a.kind, a.regs[i], each.regs[i]) }, a, each)
	}
	bits := as[*index](c, count)
	return c.each(op, a.kind, func(i int) *reg {
		switch {
		case !bits.isConstant():
			return c.shiftBy(op, a.kind, a.regs[i], c.common(bits))
		case bits.constant == 0:
			return a.regs[i]
		}
		return c.shift(op, a.kind, a.regs[i], int(bits.constant))
	}, a)
}

// convert follows Go's rules: integers extend by their own sign, and narrow by dropping bits.
func (c *compiler) convert(a *lanes, to kind) *lanes {
	switch from := a.kind; {
	case from == f32 && to == u32, from == u32 && to == f32:
		c.fail("convert between float32 and uint32 through int32")
	case from == f32 && to != f32:
		return c.convert(c.apply("truncate", a, i32), to)
	case from != f32 && to == f32:
		return c.apply("float", c.convert(a, i32), f32)
	case from.size() < to.size():
		return c.convert(c.each("widening", from+2, func(i int) *reg { return c.widen(from, a.regs[i/2], i%2) }, a), to)
	case from.size() > to.size():
		return c.convert(c.everyOther(a, from-2, 0), to)
	}
	return &lanes{kind: to, regs: a.regs, common: a.common}
}

// everyOther takes the even or odd elements of a's registers, read as kind k.
func (c *compiler) everyOther(a *lanes, k kind, odd int) *lanes {
	result := &lanes{kind: k, common: a.common}
	for pair := range slices.Chunk(a.regs, 2) {
		pair = append(pair, nil)
		result.regs = append(result.regs, c.unzip(k, pair[0], pair[1], odd))
	}
	return result
}

// compared builds every comparison from > and ==, which is exact as floats are never NaN.
func (c *compiler) compared(op string, a, b *lanes) *lanes {
	basic, negated := ">", op == "<=" || op == ">=" || op == "!="
	switch op {
	case "==", "!=":
		basic = "=="
	case "<", ">=":
		a, b = b, a
	}
	var inverted bool
	mask := c.each(op, maskKind(a.kind), func(i int) (r *reg) {
		r, inverted = c.compare(basic, a.kind, a.regs[i], b.regs[i])
		return r
	}, a, b)
	mask.isMask, mask.inverted = true, inverted != negated
	return mask
}

// maskKind is signed, so that widening a mask keeps it one.
func maskKind(k kind) kind { return i8 + 2*kind(k.log2()) }

// maskFor returns a bool as a mask for values of kind k.
func (c *compiler) maskFor(v value, k kind) *lanes {
	if truth, known := v.(bool); known {
		zeros := c.repeat(maskKind(k), splat(c.target, k, 0))
		zeros.isMask, zeros.inverted = true, truth
		return zeros
	}
	mask := as[*lanes](c, v)
	resized := c.convert(mask, maskKind(k))
	resized.isMask, resized.inverted = true, mask.inverted
	return resized
}

func not(v value) value {
	if truth, known := v.(bool); known {
		return !truth
	}
	mask := *v.(*lanes)
	mask.inverted = !mask.inverted
	return &mask
}

func (c *compiler) and(x, y value) value {
	for range 2 {
		if truth, known := x.(bool); known && truth {
			return y
		} else if known {
			return false
		}
		x, y = y, x
	}
	a := as[*lanes](c, x)
	b := c.maskFor(y, a.kind)
	if a.inverted {
		a, b = b, a
	}
	op := "&"
	if a.inverted {
		op = "|"
	} else if b.inverted {
		op = "&^"
	}
	mask := c.combine(op, a, b)
	mask.isMask, mask.inverted = true, a.inverted
	return mask
}

func (c *compiler) or(a, b value) value { return not(c.and(not(a), not(b))) }

// choose returns then in the lanes where the condition holds, and otherwise in the rest.
func (c *compiler) choose(condition *lanes, then, otherwise value) value {
	if then == otherwise {
		return then
	}
	switch a := then.(type) {
	case *array:
		merged := slices.Clone(*a)
		for i := range merged {
			merged[i] = c.choose(condition, merged[i], (*as[*array](c, otherwise))[i])
		}
		return &merged
	case *lanes:
		if !a.isMask {
			b, mask := as[*lanes](c, otherwise), c.maskFor(condition, a.kind)
			return c.each("if", a.kind, func(i int) *reg { return c.blend(mask.regs[i], mask.inverted, a.regs[i], b.regs[i]) }, a, b, mask)
		}
	case *index, *slice:
		c.fail("an int or slice cannot be assigned under a condition; use int32")
	}
	return c.or(c.and(condition, then), c.and(not(condition), otherwise))
}
