package layer

import (
	"fmt"
	"hash"
	"hash/fnv"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/chewxy/hm"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"
)

// op makes a Gorgonia op out of three functions. Each op serves one node.
// It never writes to its inputs, and do must return a fresh value, because
// Gorgonia lets later ops overwrite both.
type op struct {
	name  string
	dtype tensor.Dtype
	shape tensor.Shape // of the result; empty for a scalar
	mutex *sync.Mutex  // held by do and doDiff, if not nil

	do func(inputs []gorgonia.Value) (gorgonia.Value, error)
	// symDiff adds the nodes of the inputs' gradients, for the tape machine.
	// It is nil for an op that is itself part of a derivative.
	symDiff func(inputs gorgonia.Nodes, grad *gorgonia.Node) (gorgonia.Nodes, error)
	// doDiff adds to the inputs' gradients in place, for the Lisp machine.
	doDiff func(inputs gorgonia.Nodes, grad gorgonia.Value) error

	id       uint64
	argTypes []hm.Type
}

var (
	_ gorgonia.SDOp = (*op)(nil)
	_ gorgonia.ADOp = (*op)(nil)
)

// lastID numbers the ops, or Gorgonia would merge two that have the same inputs.
var lastID atomic.Uint64

func (o *op) apply(children ...*gorgonia.Node) (*gorgonia.Node, error) {
	o.id = lastID.Add(1)
	for _, child := range children {
		o.argTypes = append(o.argTypes, child.Type())
	}
	return gorgonia.ApplyOp(o, children...)
}

func (o *op) Do(inputs ...gorgonia.Value) (result gorgonia.Value, err error) {
	err = o.run(func() (err error) {
		result, err = o.do(inputs)
		return err
	})
	return result, err
}

func (o *op) DoDiff(_ gorgonia.ExecutionContext, inputs gorgonia.Nodes, output *gorgonia.Node) error {
	return o.run(func() error {
		if o.doDiff == nil {
			return errSecondDerivative
		}
		grad, err := output.Grad()
		if err != nil {
			return err
		}
		return o.doDiff(inputs, grad)
	})
}

func (o *op) run(f func() error) (err error) {
	defer recoverInto(&err)
	if o.mutex != nil {
		o.mutex.Lock()
		defer o.mutex.Unlock()
	}
	if err := f(); err != nil {
		return opError{err}
	}
	return nil
}

func (o *op) SymDiff(inputs gorgonia.Nodes, _, grad *gorgonia.Node) (gorgonia.Nodes, error) {
	if o.symDiff == nil {
		return nil, errSecondDerivative
	}
	return o.symDiff(inputs, grad)
}

func (o *op) DiffWRT(inputs int) []bool { return slices.Repeat([]bool{true}, inputs) }

// Type builds the type afresh, because Gorgonia returns it to a pool.
func (o *op) Type() hm.Type {
	var result hm.Type = o.dtype
	if len(o.shape) > 0 {
		result = gorgonia.TensorType{Dims: len(o.shape), Of: o.dtype}
	}
	return hm.NewFnType(append(slices.Clone(o.argTypes), result)...)
}

func (o *op) InferShape(...gorgonia.DimSizer) (tensor.Shape, error) { return o.shape.Clone(), nil }

func (o *op) Arity() int            { return len(o.argTypes) }
func (o *op) ReturnsPtr() bool      { return false }
func (o *op) CallsExtern() bool     { return false }
func (o *op) OverwritesInput() int  { return -1 }
func (o *op) String() string        { return "optlayer " + o.name }
func (o *op) WriteHash(h hash.Hash) { fmt.Fprintf(h, "%v %d", o, o.id) }

func (o *op) Hashcode() uint32 {
	h := fnv.New32a()
	o.WriteHash(h)
	return h.Sum32()
}
