package dense

import "unsafe"

const (
	floatBytes = 8
	lineBytes  = Lanes * floatBytes

	// Rows a multiple of this many floats apart fall into so few sets of the
	// first-level cache that walking down a column evicts itself.
	aliasingStride = 64
)

// Matrix is a row-major matrix: entry (i, j) is Data[i*Stride+j].
type Matrix struct {
	Rows, Cols, Stride int
	Data               []float64
}

// Floats returns n zeros that start on a cache line.
func Floats(n int) []float64 {
	return aligned(make([]float64, n+Lanes-1))[:n:n]
}

// Resize makes m a rows×cols matrix of unspecified contents whose rows start on
// cache lines. It reuses m's storage if it can.
func (m *Matrix) Resize(rows, cols int) {
	stride := paddedStride(cols)
	*m = Matrix{Rows: rows, Cols: cols, Stride: stride, Data: Resize(m.Data, rows*stride)}
}

// Row returns row i, sharing m's storage.
func (m Matrix) Row(i int) []float64 {
	if m.Cols == 0 {
		return nil
	}
	return m.Data[i*m.Stride:][:m.Cols]
}

// View returns the rows×cols block whose first entry is (i, j), sharing m's storage.
func (m Matrix) View(i, j, rows, cols int) Matrix {
	view := Matrix{Rows: rows, Cols: cols, Stride: m.Stride}
	if rows > 0 && cols > 0 {
		view.Data = m.Data[i*m.Stride+j:]
	}
	return view
}

// complete reports whether Data holds every entry. The assembly checks nothing.
func (m *Matrix) complete() bool {
	return m.Rows == 0 || m.Cols == 0 ||
		m.Rows > 0 && m.Cols > 0 && m.Stride >= 0 && (m.Rows-1)*m.Stride+m.Cols <= len(m.Data)
}

func require(sizesAgree bool) {
	if !sizesAgree {
		panic("dense: mismatched sizes")
	}
}

func paddedStride(cols int) int {
	stride := roundUp(cols, Lanes)
	if stride > aliasingStride && stride%aliasingStride == 0 {
		stride += Lanes
	}
	return stride
}

// aligned drops the elements of buf before its first cache line.
func aligned(buf []float64) []float64 {
	return buf[-address(buf)%lineBytes/floatBytes:]
}

// Resize returns n floats of unspecified contents that start on a cache line,
// reusing the storage of an earlier result if it can.
func Resize(buf []float64, n int) []float64 {
	if cap(buf) < n || address(buf)%lineBytes != 0 {
		return Floats(n)
	}
	return buf[:n]
}

func address(x []float64) uintptr {
	return uintptr(unsafe.Pointer(unsafe.SliceData(x)))
}

func roundUp(n, unit int) int {
	return (n + unit - 1) / unit * unit
}

// leading returns the size of the first block when n > 0 is cut into blocks
// and the first is the ragged one. In a triangle that is the cheap end.
func leading(n, block int) int {
	return (n-1)%block + 1
}
