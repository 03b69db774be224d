package emit

import (
	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Argument loads an integer or pointer parameter.
func Argument(name string) reg.Register { return asm.Load(asm.Param(name), asm.GP64()) }

// Stride loads a parameter that counts floats, as bytes.
func Stride(name string) reg.Register {
	r := Argument(name)
	asm.SHLQ(op.U8(3), r)
	return r
}

// Slot addresses a parameter on the stack, which saves a register.
func Slot(name string) op.Mem {
	resolved, err := asm.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return resolved.Addr
}

// Copy returns a new register with the value of src.
func Copy(src op.Op) reg.Register {
	r := asm.GP64()
	asm.MOVQ(src, r)
	return r
}

// At addresses some bytes past a pointer.
func At(base reg.Register, bytes int) op.Mem { return op.Mem{Base: base, Disp: bytes} }

// FloatAt addresses the float base[index].
func FloatAt(base, index reg.Register) op.Mem {
	return op.Mem{Base: base, Index: index, Scale: FloatBytes}
}
