package emit

import (
	"fmt"

	asm "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
)

// Labels numbers labels, so that none comes twice in a function. The zero value is ready.
type Labels struct{ count int }

// New returns a label that is not yet placed.
func (l *Labels) New(name string) op.LabelRef {
	l.count++
	return op.LabelRef(fmt.Sprintf("%s%d", name, l.count))
}

// Place puts a label before the next instruction.
func Place(l op.LabelRef) { asm.Label(string(l)) }

// Leave returns from a function that used wide registers, whose upper halves would slow Go's own code.
func Leave() {
	asm.VZEROUPPER()
	asm.RET()
}
