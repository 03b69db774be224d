// Package npz reads and writes NumPy's .npz files of vectors, matrices, whole numbers and strings.
package npz

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"

	"codeberg.org/sbinet/npyio/npy"
	"gonum.org/v1/gonum/mat"
)

const (
	memberSuffix = ".npy"
	// maxArchiveSize bounds the unpacked size, far above any model that trains on a CPU.
	maxArchiveSize = 1 << 30
)

// Array is a vector, or a matrix stored row by row.
type Array struct {
	Shape []int
	Data  []float64
}

// Archive is the contents of a NumPy .npz file.
type Archive struct {
	Arrays   map[string]Array
	Integers map[string]int64
	Texts    map[string]string
}

// Encode returns the same bytes for the same contents: names are sorted, and no date is stored.
func (a Archive) Encode() ([]byte, error) {
	vectors, matrices := map[string][]float64{}, map[string]*mat.Dense{}
	for name, array := range a.Arrays {
		if len(array.Shape) == 1 {
			vectors[name] = array.Data
		} else {
			matrices[name] = mat.NewDense(array.Shape[0], array.Shape[1], array.Data)
		}
	}
	var data bytes.Buffer
	w := zip.NewWriter(&data)
	err := errors.Join(encodeMembers(w, a.Integers), encodeMembers(w, a.Texts),
		encodeMembers(w, vectors), encodeMembers(w, matrices), w.Close())
	return data.Bytes(), err
}

func encodeMembers[T int64 | string | []float64 | *mat.Dense](w *zip.Writer, members map[string]T) error {
	for _, name := range slices.Sorted(maps.Keys(members)) {
		member, err := w.CreateHeader(&zip.FileHeader{Name: name + memberSuffix, Method: zip.Store})
		if err != nil {
			return err
		}
		if err := npy.Write(member, members[name]); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

// Decode returns every member that it can read, and the error of the first that it cannot.
func Decode(data []byte) (a Archive, first error) {
	r, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return a, err
	}
	a, room := Archive{map[string]Array{}, map[string]int64{}, map[string]string{}}, uint64(maxArchiveSize)
	for _, file := range r.File {
		if file.UncompressedSize64 > room {
			return a, fmt.Errorf("it unpacks to more than %d MiB", maxArchiveSize>>20)
		}
		room -= file.UncompressedSize64
		name := strings.TrimSuffix(file.Name, memberSuffix)
		if err := a.decodeMember(name, file); err != nil && first == nil {
			first = fmt.Errorf("%s: %w", name, err)
		}
	}
	return a, first
}

func (a Archive) decodeMember(name string, file *zip.File) (err error) {
	defer func() {
		if recover() != nil { // npy panics on some malformed headers
			err = npy.ErrInvalidNumPyFormat
		}
	}()
	member, err := file.Open()
	if err != nil {
		return err
	}
	data, err := io.ReadAll(member) // verifies the checksum
	if err != nil {
		return err
	}
	source := bytes.NewReader(data)
	r, err := npy.NewReader(source)
	if err != nil {
		return err
	}
	header := r.Header.Descr
	header.Type = strings.Trim(header.Type, "'")
	switch {
	case header.Type == "<f8" && len(header.Shape) > 0:
		a.Arrays[name], err = decodeArray(r, source.Len())
	case header.Type == "<i8" && len(header.Shape) == 0:
		err = decodeScalar(r, a.Integers, name)
	case strings.HasPrefix(header.Type, "<U") && len(header.Shape) == 0:
		err = decodeScalar(r, a.Texts, name)
	default:
		err = fmt.Errorf("is of type %s and shape %v, expected an array of float64, an int64 or a string", header.Type, header.Shape)
	}
	return err
}

func decodeScalar[T int64 | string](r *npy.Reader, into map[string]T, name string) error {
	var value T
	if err := r.Read(&value); err != nil {
		return err
	}
	into[name] = value
	return nil
}

func decodeArray(r *npy.Reader, bytesLeft int) (Array, error) {
	const bytesPerEntry = 8
	shape, size := r.Header.Descr.Shape, float64(bytesPerEntry) // a float cannot overflow
	for _, length := range shape {
		size *= float64(length)
	}
	if size != float64(bytesLeft) || len(shape) > 2 {
		return Array{}, fmt.Errorf("has the shape %v and %d bytes, expected a whole vector or matrix", shape, bytesLeft)
	}
	a := Array{shape, make([]float64, bytesLeft/bytesPerEntry)}
	if err := r.Read(&a.Data); err != nil {
		return Array{}, err
	}
	if slices.ContainsFunc(a.Data, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }) {
		return Array{}, errors.New("has an entry that is not finite")
	}
	if r.Header.Descr.Fortran && len(shape) == 2 { // as NumPy saves a transpose
		a.Data = mat.DenseCopyOf(mat.NewDense(shape[1], shape[0], a.Data).T()).RawMatrix().Data
	}
	return a, nil
}
