package team

import "sync/atomic"

// leastBand is the fewest rows that are worth a worker.
const leastBand = 4

// Reach is how many rows above and below its own a stage needs all earlier stages to have done: those
// of which it reads the results, and those that read what it overwrites.
type Reach struct{ Above, Below int }

// Sweep runs several stages over the rows of a grid in one pass, each as few rows behind the one before
// as its reach allows, so that a row passes through all while it is in the cache. Every order that keeps to
// the reaches gives the same result.
//
// Each worker takes a band of rows. The bands run down and up in turn, so that two neighbours are at
// their border at the same time, and only the rows within reach of it pass between their caches. Two that
// run towards each other take rows until they meet, which evens out their speeds.
type Sweep struct {
	// Slots says in which row's place to keep what is needed only during a Run. Rows that are done give up
	// their places, which are still in the cache. A row's entry is valid from its first visit on.
	Slots []int

	team    *Team
	visit   func(worker, stage, y int)
	job     Job
	reaches []Reach
	widest  int // of the reaches
	recycle bool
	bands   int
	taken   []counter      // contested rows, by pair of bands
	done    []atomic.Int32 // stages, by row; kept only near borders
}

// NewSweep binds a visit to a grid of the given height.
func NewSweep(pool *Team, height int, visit func(worker, stage, y int)) *Sweep {
	s := &Sweep{Slots: make([]int, height), team: pool, visit: visit, taken: make([]counter, pool.Size()), done: make([]atomic.Int32, height)}
	s.job = s.sweepBand
	return s
}

// Run visits every row with each stage. The first one's reach does not count.
func (s *Sweep) Run(reaches []Reach) { s.run(reaches, true) }

func (s *Sweep) run(reaches []Reach, recycle bool) {
	s.reaches, s.recycle, s.widest = reaches, recycle, 0
	for _, reach := range reaches[1:] {
		s.widest = max(s.widest, reach.Above, reach.Below)
	}
	s.bands = bandsFor(s.team, len(s.Slots))
	clear(s.taken)
	clear(s.done)
	s.team.Split(s.bands, s.job)
}

func bandsFor(pool *Team, height int) int { return max(1, min(pool.Size(), height/leastBand)) }

// A band is the rows that a worker has taken so far.
type band struct{ first, step, rows int }

func (b band) row(i int) int { return b.first + b.step*i }

func (b band) has(y int) bool { i := (y - b.first) * b.step; return 0 <= i && i < b.rows }

// lag is how many rows a stage must stay behind the one before.
func (b band) lag(reach Reach) int {
	if b.step > 0 {
		return reach.Below
	}
	return reach.Above
}

func (s *Sweep) sweepBand(worker, index, _ int) {
	pair, height := index/2, len(s.Slots)
	top, bottom := height*2*pair/s.bands, height*min(2*pair+2, s.bands)/s.bands
	b := band{first: top, step: 1}
	if index%2 == 1 {
		b = band{first: bottom - 1, step: -1}
	}
	// Each has three quarters of an even share for sure, as asking for a row costs a cache line from the other core.
	sure := (bottom - top) * 3 / 8
	contested := bottom - top - sure*min(s.bands-2*pair, 2)
	depth := 0
	for _, reach := range s.reaches[1:] {
		depth += b.lag(reach)
	}
	for front := 0; front <= b.rows+depth; front++ {
		if front == b.rows && (front < sure || int(s.taken[pair].Add(1)) <= contested) {
			// In a later pass of a Wavefront the entry is right already, and a neighbour may be reading it.
			if y, slot := b.row(front), b.row(s.slot(front, depth)); s.Slots[y] != slot {
				s.Slots[y] = slot
			}
			b.rows++
		}
		i := front
		for stage, reach := range s.reaches {
			if stage > 0 {
				i -= b.lag(reach)
			}
			switch {
			case i < 0 || i >= b.rows:
			case s.bands > 1 && (i < s.widest || i >= b.rows-s.widest):
				s.visitNearBorder(worker, stage, b.row(i), b)
			default:
				s.visit(worker, stage, b.row(i))
			}
		}
	}
}

// slot turns the rows of a band into a ring. Its first rows stay out of that, as a neighbour may still need them.
func (s *Sweep) slot(i, depth int) int {
	if !s.recycle || i < s.widest {
		return i
	}
	return s.widest + (i-s.widest)%(depth+s.widest+1)
}

func (s *Sweep) visitNearBorder(worker, stage, y int, own band) {
	reach := s.reaches[stage]
	for other := max(y-reach.Above, 0); other <= min(y+reach.Below, len(s.done)-1); other++ {
		if !own.has(other) {
			s.team.await(&s.done[other], int32(stage))
		}
	}
	s.visit(worker, stage, y)
	s.team.advance(&s.done[y], int32(stage+1))
}
