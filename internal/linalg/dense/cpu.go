package dense

type instructionSet uint8

// Each instruction set implies those before it.
const (
	portable instructionSet = iota
	avx2
	avx512
)

// active is the instruction set that the kernels use. Only tests change it.
var active = widest()
