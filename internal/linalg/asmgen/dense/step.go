package main

import (
	"fmt"
	"maps"
	"strings"

	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/optlayer/optlayer/internal/linalg/asmgen/emit"
)

// A step is an elementwise formula, stored to its first parameter or folded.
type step struct {
	name, params, formula string
	fold                  *fold
	doc                   string // if the formula does not say it well
}

// A fold takes a term into the running result r.
type fold struct{ update, doc string }

var (
	total    = &fold{"r + (%s)", "the sum of %s"}
	greatest = &fold{"max(%s, r)", "the greatest of 0 and %s"}
	least    = &fold{"min(%s, r)", "the least of 0 and %s"}
)

// stepUnroll registers a turn hide the latency of a running sum.
const stepUnroll = 4

// operands returns the names of the slices and of the Scalars.
func (s step) operands() (slices, scalars []string) {
	for _, p := range strings.Fields(s.params) {
		if name, ok := strings.CutPrefix(p, "*"); ok {
			scalars = append(scalars, name)
		} else {
			slices = append(slices, p)
		}
	}
	return slices, scalars
}

// expression is the new value of the destination, or of r.
func (s step) expression() string {
	if s.fold != nil {
		return fmt.Sprintf(s.fold.update, s.formula)
	}
	return s.formula
}

func (s step) kernel() kernel {
	params := s.signature() + ", n int"
	if s.fold != nil {
		params += ", result *Scalar"
	}
	return kernel{name: strings.ToLower(s.name[:1]) + s.name[1:], params: params, body: s.assemble}
}

func (s step) assemble(m *machine) {
	slices, scalars := s.operands()
	formula := parse(s.expression())
	pointers := map[string]reg.Register{}
	for _, name := range slices {
		pointers[name] = emit.Argument(name)
	}
	held := []map[string]vector{m.constants(formula)}
	for len(held) < m.Parts() {
		held = append(held, maps.Clone(held[0]))
	}
	for _, name := range scalars {
		p := emit.Argument(name)
		for part := range held {
			held[part][name] = m.loaded(emit.At(p, part*m.Bytes()), false)
		}
	}
	var results []vector
	if s.fold != nil {
		results = m.zeros(stepUnroll)
	}

	// one handles the i-th register after the pointers.
	one := func(i int, masked bool) {
		m.scope(func() {
			v := evaluator{m, held[i%m.Parts()], func(name string, dst vector) {
				m.load(emit.At(pointers[name], i*m.Bytes()), dst, masked)
			}}
			if s.fold == nil {
				m.store(v.value(formula), emit.At(pointers[slices[0]], i*m.Bytes()), masked)
				return
			}
			v.held["r"] = results[i]
			m.move(v.value(formula), results[i], masked)
		})
	}
	left := emit.Argument("n")
	for _, count := range []int{stepUnroll, m.Parts()} {
		m.chunks(left, count*m.Floats, func() {
			for i := range count {
				one(i, false)
			}
			for _, name := range slices {
				advance(count*m.Bytes(), pointers[name])
			}
		})
	}
	m.unless(left, asm.JEQ, 0, func() {
		m.maskTail(left)
		if m.IsAVX512() {
			one(0, true)
			return
		}
		// AVX2's masked store is slow, so a full first half goes without.
		done := m.labels.New("done")
		m.unless(left, asm.JGE, m.Floats, func() {
			one(0, true)
			asm.JMP(done)
		})
		one(0, false)
		asm.CMPQ(left, op.I32(m.Floats))
		asm.JEQ(done)
		one(1, true)
		emit.Place(done)
	})
	if s.fold != nil {
		s.fold.finish(m, results)
	}
}

// finish merges the running results, lane by lane, and stores them.
func (f *fold) finish(m *machine, results []vector) {
	merge := parse(fmt.Sprintf(f.update, "other"))
	for half := len(results) / 2; half >= m.Parts(); half /= 2 {
		for i := range half {
			v := evaluator{machine: m, held: map[string]vector{"r": results[i], "other": results[i+half]}}
			v.into(merge, results[i])
		}
	}
	out := emit.Argument("result")
	for part := range m.Parts() {
		m.store(results[part], emit.At(out, part*m.Bytes()), false)
	}
}
