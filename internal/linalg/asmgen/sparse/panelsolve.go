package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive // so that the code reads as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // so that the code reads as assembly
	"github.com/mmcloughlin/avo/reg"

	"github.com/optlayer/optlayer/internal/linalg/asmgen/emit"
)

// A panelSolve holds the registers of a solve with a panel. It goes through the
// columns in blocks of four, and a last narrower one: the 4×4 corner on the
// diagonal is solved with scalars, and what lies below it with vectors.
type panelSolve struct {
	rows, vector, inverse reg.Register
	padded                reg.Register // the length of the vector
	first                 reg.Register // the first column of the block
}

// beginPanelSolve gathers x into the vector.
func beginPanelSolve(name string) panelSolve {
	TEXT(name, NOSPLIT, "func(rows []int32, width int, w []float64, stride int, inverse, x, vector []float64)")
	n := length("rows")
	s := panelSolve{rows: base("rows"), vector: base("vector"), inverse: base("inverse"), padded: roundUpToQuad(emit.Copy(n)), first: zero()}
	VMOVUPD(cleared(YMM()), emit.FloatAt(s.vector, s.padded).Offset(-quad*emit.FloatBytes))
	x, i := base("x"), zero()
	inPairs(n, func(k int) {
		VMOVSD(scalar(emit.FloatAt(x, index(indexAt(s.rows, i).Offset(k*indexSize)))), emit.FloatAt(s.vector, i).Offset(k*emit.FloatBytes))
	}, func(count int) { ADDQ(U8(count), i) })
	return s
}

// finish scatters the first n entries of the vector into x.
func (s panelSolve) finish(n reg.Register) {
	x, i := base("x"), zero()
	inPairs(n, func(k int) {
		VMOVSD(scalar(emit.FloatAt(s.vector, i).Offset(k*emit.FloatBytes)), emit.FloatAt(x, index(indexAt(s.rows, i).Offset(k*indexSize))))
	}, func(count int) { ADDQ(U8(count), i) })
	emit.Leave()
}

// columns returns pointers to the columns of the block.
func (s panelSolve) columns(width int) []reg.Register {
	stride, column := emit.Stride("stride"), emit.Copy(s.first)
	IMULQ(stride, column)
	ADDQ(base("w"), column)
	columns := []reg.Register{column}
	for len(columns) < width {
		column = emit.Copy(column)
		ADDQ(stride, column)
		columns = append(columns, column)
	}
	return columns
}

// corner addresses entry i of the block's rows, in a column or in the vector.
func (s panelSolve) corner(pointer reg.Register, i int) Mem {
	return emit.FloatAt(pointer, s.first).Offset(i * emit.FloatBytes)
}

func (s panelSolve) loadCorner() (t [quad]reg.VecVirtual) {
	for i := range t {
		t[i] = scalar(s.corner(s.vector, i))
	}
	return t
}

func (s panelSolve) reciprocal(j int) Mem {
	return emit.FloatAt(s.inverse, index(indexAt(s.rows, s.first).Offset(j*indexSize)))
}

// narrowBlock runs the block of the columns left over by the full ones, if any.
func narrowBlock(block func(width int)) {
	left, done := emit.Argument("width"), labels.New("done")
	ANDQ(U8(quad-1), left)
	for width := 1; width < quad; width++ {
		next := labels.New("wider")
		CMPQ(left, U8(width))
		JNE(next)
		block(width)
		JMP(done)
		emit.Place(next)
	}
	emit.Place(done)
}

func fullBlocks() reg.Register {
	n := emit.Argument("width")
	SHRQ(U8(2), n)
	return n
}

func forwardPanel() {
	s := beginPanelSolve("forwardPanelAVX2")
	countDown(fullBlocks(), func() {
		s.forwardBlock(quad)
		ADDQ(U8(quad), s.first)
	})
	narrowBlock(s.forwardBlock)
	s.finish(length("rows"))
}

func (s panelSolve) forwardBlock(width int) {
	columns, t := s.columns(width), s.loadCorner()
	for j, column := range columns {
		VMULSD(s.reciprocal(j), t[j], t[j])
		for i := j + 1; i < quad; i++ {
			VFNMADD231SD(s.corner(column, i), t[j], t[i])
		}
	}
	for i := range t {
		VMOVSD(t[i], s.corner(s.vector, i))
	}
	spread := make([]reg.VecVirtual, width)
	for j := range spread {
		spread[j] = YMM()
		VBROADCASTSD(t[j], spread[j])
	}
	i := GP64()
	LEAQ(emit.At(s.first, quad), i)
	whileBelow(i, s.padded, func() {
		sum := YMM()
		VMOVUPD(emit.FloatAt(s.vector, i), sum)
		for j, column := range columns {
			VFNMADD231PD(emit.FloatAt(column, i), spread[j], sum)
		}
		VMOVUPD(sum, emit.FloatAt(s.vector, i))
		ADDQ(U8(quad), i)
	})
}

func backwardPanel() {
	s := beginPanelSolve("backwardPanelAVX2")
	MOVQ(emit.Slot("width"), s.first)
	ANDQ(I8(-quad), s.first)
	narrowBlock(s.backwardBlock)
	countDown(fullBlocks(), func() {
		SUBQ(U8(quad), s.first)
		s.backwardBlock(quad)
	})
	s.finish(emit.Argument("width"))
}

func (s panelSolve) backwardBlock(width int) {
	columns, sums := s.columns(width), make([]reg.VecVirtual, width)
	for j := range sums {
		sums[j] = cleared(YMM())
	}
	// From the bottom, since the top is what the previous block has just stored.
	i := GP64()
	LEAQ(emit.At(s.padded, -quad), i)
	whileBelow(s.first, i, func() {
		x := YMM()
		VMOVUPD(emit.FloatAt(s.vector, i), x)
		for j, column := range columns {
			VFMADD231PD(emit.FloatAt(column, i), x, sums[j])
		}
		SUBQ(U8(quad), i)
	})
	t := s.loadCorner()
	for j := width - 1; j >= 0; j-- {
		sum := horizontalSum(sums[j])
		for i := quad - 1; i > j; i-- {
			VFMADD231SD(s.corner(columns[j], i), t[i], sum)
		}
		VFNMADD231SD(s.reciprocal(j), sum, t[j])
		VMOVSD(t[j], s.corner(s.vector, j))
	}
}

func horizontalSum(v reg.VecVirtual) reg.VecVirtual {
	sum, high := XMM(), XMM()
	VEXTRACTF128(U8(1), v, sum)
	VADDPD(v.AsX(), sum, sum)
	VUNPCKHPD(sum, sum, high)
	VADDSD(high, sum, sum)
	return sum
}
