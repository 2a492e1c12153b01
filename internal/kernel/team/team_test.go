package team

import (
	"sync/atomic"
	"testing"
)

func TestEachItemIsDoneOnce(t *testing.T) {
	for _, size := range []int{1, 2, 3, 8} {
		pool := New(size)
		for items := range 40 {
			visits := make([]int, items)
			[]func(int, Job){pool.Split, pool.Balance}[items%2](items, func(_, from, to int) {
				for i := from; i < to; i++ {
					visits[i]++
				}
			})
			for i, n := range visits {
				if n != 1 {
					t.Fatalf("%d workers did item %d of %d %d times", size, i, items, n)
				}
			}
		}
		pool.Close()
	}
}

func TestClosedTeamWorksAlone(t *testing.T) {
	pool, done := New(4), 0
	pool.Close()
	pool.Split(9, func(_, from, to int) { done += to - from })
	if done != 9 {
		t.Errorf("did %d items of 9", done)
	}
}

func TestWavefrontKeepsItsOrder(t *testing.T) {
	for _, size := range []int{1, 2, 3, 8} {
		pool := New(size)
		for _, height := range []int{1, 2, 7, 8, 33, 120} {
			for _, stages := range []int{1, 2, 5, 16, 37} {
				// Each counts the stages done. Edge y lies below row y.
				rows, edges := make([]atomic.Int32, height), make([]atomic.Int32, height-1)
				expect := func(counts []atomic.Int32, y, want int) {
					if y >= 0 && y < len(counts) && int(counts[y].Load()) != want {
						t.Errorf("%d workers, %d rows, %d stages: %d has had %d visits, want %d", size, height, stages, y, counts[y].Load(), want)
					}
				}
				NewWavefront(pool, height, 30_000, func(_, stage, y int) {
					expect(edges, y-1, stage)
					expect(edges, y, stage)
					expect(rows, y, stage)
					rows[y].Add(1)
				}, func(stage, y int) {
					expect(rows, y, stage+1)
					expect(rows, y+1, stage+1)
					edges[y].Add(1)
				}).Run(stages)
				for y := range height {
					expect(rows, y, stages)
					expect(edges, y, stages)
				}
			}
		}
		pool.Close()
	}
}
