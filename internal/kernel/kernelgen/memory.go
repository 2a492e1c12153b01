package main

import (
	"maps"
	"slices"
)

// buffer is the memory behind a slice parameter.
type buffer struct {
	name         string
	kind         kind
	base, length *reg
	read         bool
	version      int // see code.read
}

type slice struct {
	*buffer
	start *index
}

// group is an interleaved store whose members are still arriving.
type group struct {
	buffer *buffer
	index  *reg
	offset int
}

// locate returns the address of an access, or of its group of interleaved elements.
func (c *compiler) locate(s *slice, i *index) (at address, stride, member int) {
	i = s.start.plus(1, i)
	if !slices.Contains([]int64{0, 1, 2, 4}, i.stride) {
		c.fail("an index may step by 1, 2 or 4 with x, not by %d", i.stride)
	}
	if i.stride > 1 {
		member = int(i.constant & (i.stride - 1))
	}
	size := s.kind.size()
	return address{s.base, c.sumTerms(i), size, (int(i.constant) - member) * size, s.version}, int(i.stride), member
}

func (c *compiler) loaded(s *slice, where value) *lanes {
	s.read = true
	if indices, varies := where.(*lanes); varies {
		if s.kind.size() != 4 {
			c.fail("only 32-bit elements can be gathered; for bytes see lane.Load32")
		}
		return c.gathered(s, indices, s.kind)
	}
	at, stride, member := c.locate(s, as[*index](c, where))
	if stride == 0 {
		return c.repeat(s.kind, c.loadRepeated(at, s.kind.size()))
	}
	result, total := &lanes{kind: s.kind}, c.width*s.kind.size()*stride
	for offset := 0; offset < total; offset += c.traits().bytes {
		result.regs = append(result.regs, c.load(at.plus(offset), min(total, c.traits().bytes)))
	}
	for ; stride > 1; stride, member = stride/2, member/2 {
		result = c.everyOther(result, s.kind, member%2)
	}
	return result
}

// loadedAs is loaded and convert in one, which some targets do in a single instruction.
func (c *compiler) loadedAs(s *slice, where value, to kind) *lanes {
	plain := c.loaded(s, where)
	i, direct := where.(*index)
	if !direct || s.kind.size() >= to.size() || c.width*to.size() < c.traits().bytes {
		return c.convert(plain, to)
	}
	at, stride, _ := c.locate(s, i)
	wide := &lanes{kind: min(to, i32)}
	for part := range c.parts(to) {
		r := c.loadWide(at.plus(part*c.traits().bytes*s.kind.size()/to.size()), s.kind, wide.kind)
		if r == nil || stride != 1 {
			return c.convert(plain, to)
		}
		wide.regs = append(wide.regs, r)
	}
	return c.convert(wide, to)
}

// gathered loads four bytes for each lane. Indices come from data, so they are kept inside the slice.
func (c *compiler) gathered(s *slice, indices *lanes, k kind) *lanes {
	s.read = true
	if indices.kind.size() < 4 {
		indices = c.convert(indices, i32)
	}
	last := indexOf(s.length).plus(-1, &index{constant: int64(4 / s.kind.size())})
	indices = c.convert(indices, u32)
	if !s.start.isConstant() || s.start.constant != 0 {
		indices = c.combine("+", indices, c.spread(s.start, u32))
	}
	indices = c.combine("min", indices, c.spread(last, u32))
	at := address{base: s.base, size: s.kind.size(), version: s.version}
	return c.each("gather", k, func(i int) *reg { return c.gather(at, indices.regs[i]) }, indices)
}

func (c *compiler) stored(s *slice, where value, v *lanes) {
	at, stride, member := c.locate(s, as[*index](c, where))
	if stride == 0 || c.blending > 0 {
		c.fail("a store must depend on x and stand under no condition on lanes")
	}
	key := group{s.buffer, at.index, at.offset}
	if c.groups[key] == nil {
		c.groups[key] = make([][]*reg, stride)
	}
	members := c.groups[key]
	members[member] = v.regs
	if slices.ContainsFunc(members, func(regs []*reg) bool { return regs == nil }) {
		return
	}
	delete(c.groups, key)
	total := c.width * s.kind.size()
	for ; len(members) > 1; members, total = members[:len(members)/2], 2*total {
		for i := range len(members) / 2 {
			members[i] = c.interleave(s.kind, members[i], members[i+len(members)/2], total)
		}
	}
	for i, r := range members[0] {
		c.store(at.plus(i*c.traits().bytes), r, min(total, c.traits().bytes))
	}
	c.written[s.name] = true
	s.version = c.nextVersion()
}

func (c *compiler) interleave(k kind, a, b []*reg, bytes int) (mixed []*reg) {
	for i := range a {
		mixed = append(mixed, c.zip(k, a[i], b[i], 0))
		if bytes >= c.traits().bytes {
			mixed = append(mixed, c.zip(k, a[i], b[i], 1))
		}
	}
	return mixed
}

func (c *compiler) nextVersion() int {
	c.versions++
	return c.versions
}

// forgetMemory is called at both ends of a loop, whose stores may come before any of its loads.
func (c *compiler) forgetMemory() {
	for key := range maps.Keys(c.groups) {
		c.fail("interleaved stores to %s must fill their whole group", key.buffer.name)
	}
	for _, b := range c.buffers {
		if c.written[b.name] {
			b.version = c.nextVersion()
		}
	}
}
