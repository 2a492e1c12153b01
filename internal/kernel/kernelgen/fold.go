package main

import (
	"fmt"
	"slices"
	"strings"
)

// foldLoads lets an instruction read from memory what a load fetched for it alone.
func foldLoads(instrs []*instr) []*instr {
	uses := map[*reg]int{}
	for _, in := range instrs {
		for _, r := range in.src {
			uses[r]++
		}
	}
	var kept []*instr
	for i, load := range instrs {
		if load.operand == "" || uses[load.dst] != 1 || !foldInto(instrs[i+1:], load) {
			kept = append(kept, load)
		}
	}
	return kept
}

// foldInto gives up at a store, a branch or a change of the address.
func foldInto(following []*instr, load *instr) bool {
	for _, in := range following {
		if in.commutes && in.src[0] == load.dst && in.src[1] != nil {
			in.src[0], in.src[1] = in.src[1], in.src[0]
		}
		if at := slices.Index(in.src, load.dst); at >= 0 {
			hole, next := fmt.Sprintf("{%dm}", at), len(in.src)
			if in.depth != load.depth || !strings.Contains(in.text, hole) {
				return false
			}
			operand := strings.NewReplacer("{0}", fmt.Sprintf("{%d}", next), "{1}", fmt.Sprintf("{%d}", next+1)).Replace(load.operand)
			in.text, in.src[at] = strings.ReplaceAll(in.text, hole, operand), nil
			in.src = append(in.src, load.src...)
			return true
		}
		if in.dst == nil || slices.Contains(load.src, in.dst) {
			return false
		}
	}
	return false
}
