package train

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

// archive is the contents of a NumPy .npz file.
type archive struct {
	arrays   map[string]Array
	integers map[string]int64
	texts    map[string]string
}

func newArchive() archive {
	return archive{map[string]Array{}, map[string]int64{}, map[string]string{}}
}

// encode returns the same bytes for the same contents: names are sorted, and no date is stored.
func (a archive) encode() ([]byte, error) {
	vectors, matrices := map[string][]float64{}, map[string]*mat.Dense{}
	for name, array := range a.arrays {
		if len(array.Shape) == 1 {
			vectors[name] = array.Data
		} else {
			matrices[name] = array.Matrix()
		}
	}
	var data bytes.Buffer
	w := zip.NewWriter(&data)
	err := errors.Join(encodeMembers(w, a.integers), encodeMembers(w, a.texts),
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

// decodeArchive returns every member that it can read, and the error of the first that it cannot.
func decodeArchive(data []byte) (a archive, first error) {
	r, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return a, err
	}
	a, room := newArchive(), uint64(maxArchiveSize)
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

func (a archive) decodeMember(name string, file *zip.File) (err error) {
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
		a.arrays[name], err = decodeArray(r, source.Len())
	case header.Type == "<i8" && len(header.Shape) == 0:
		err = decodeScalar(r, a.integers, name)
	case strings.HasPrefix(header.Type, "<U") && len(header.Shape) == 0:
		err = decodeScalar(r, a.texts, name)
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
	a := Zeros(shape...)
	if err := r.Read(&a.Data); err != nil {
		return Array{}, err
	}
	if slices.ContainsFunc(a.Data, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }) {
		return Array{}, errors.New("has an entry that is not finite")
	}
	if r.Header.Descr.Fortran && len(shape) == 2 { // as NumPy saves a transpose
		a = CopyOf(mat.NewDense(shape[1], shape[0], a.Data).T())
	}
	return a, nil
}
