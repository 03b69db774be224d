// Package emit is the base of the generators of dense and sparse kernels: the
// instruction sets, and the ways to reach an argument, address memory and name a label.
//
// The generators are a module of their own, so that the library does not depend on avo.
package emit

import op "github.com/mmcloughlin/avo/operand"

// The sizes of an interleaved element, which holds one float of each of several samples.
const (
	Lanes      = 8
	FloatBytes = 8
	LineBytes  = Lanes * FloatBytes
)

// InstructionSet is a width of vector register for which there are kernels.
type InstructionSet struct {
	Name      string
	Floats    int // in a vector register
	Registers int
}

// The instruction sets.
var (
	AVX2   = InstructionSet{Name: "AVX2", Floats: 4, Registers: 16}
	AVX512 = InstructionSet{Name: "AVX512", Floats: 8, Registers: 32}
)

// IsAVX512 reports whether there are mask registers, and one vector register holds all the lanes.
func (s InstructionSet) IsAVX512() bool { return s == AVX512 }

// Bytes is the size of a vector register.
func (s InstructionSet) Bytes() int { return s.Floats * FloatBytes }

// Parts is the number of registers that the lanes fill.
func (s InstructionSet) Parts() int { return Lanes / s.Floats }

// A Predicate is a comparison of VCMPPD.
type Predicate = op.U8

// Those with "Not" hold for NaN.
const (
	Equal      Predicate = 0x00
	NotEqual   Predicate = 0x04
	Less       Predicate = 0x11
	AtMost     Predicate = 0x12
	NotAtLeast Predicate = 0x19
	AtLeast    Predicate = 0x1d
	Greater    Predicate = 0x1e
)
