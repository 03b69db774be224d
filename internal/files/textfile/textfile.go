// Package textfile reads text in the encodings that editors and spreadsheets save.
package textfile

import (
	"bufio"
	"bytes"
	"io"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// sampleSize is how many bytes are examined to recognise UTF-16 without a
// byte-order mark: enough to get past a title in another script.
const sampleSize = 1024

// NewReader returns a reader of the text in r as UTF-8 with no byte-order mark.
// The text may be UTF-8, or UTF-16 in either byte order, with or without a mark.
// Bytes that are none of these pass unchanged, for the caller to judge.
// Nothing is read from r before the first call of Read.
func NewReader(r io.Reader) io.Reader { return &reader{source: r} }

type reader struct {
	source  io.Reader
	decoded io.Reader
}

func (r *reader) Read(p []byte) (int, error) {
	if r.decoded == nil {
		r.decoded = decode(r.source)
	}
	return r.decoded.Read(p)
}

func decode(r io.Reader) io.Reader {
	buffered := bufio.NewReaderSize(r, sampleSize)
	sample, err := buffered.Peek(sampleSize)
	var text io.Reader = buffered
	if err != nil {
		// Peek has taken the error, which the caller must meet after the sample.
		text = io.MultiReader(bytes.NewReader(sample), failingReader{err})
	}
	if order, ok := utf16Order(sample); ok {
		return transform.NewReader(text, unicode.UTF16(order, unicode.UseBOM).NewDecoder())
	}
	if mark := []byte("\ufeff"); bytes.HasPrefix(sample, mark) {
		_, _ = io.ReadFull(text, mark) // cannot fail: these bytes are in the sample
	}
	return text
}

// utf16Order recognises UTF-16 by its mark, or else by the zero high bytes of
// its ASCII characters; text in UTF-8 has no zero bytes.
func utf16Order(sample []byte) (order unicode.Endianness, ok bool) {
	switch {
	case bytes.HasPrefix(sample, []byte{0xff, 0xfe}):
		return unicode.LittleEndian, true
	case bytes.HasPrefix(sample, []byte{0xfe, 0xff}):
		return unicode.BigEndian, true
	}
	var zeros [2]int
	for k, b := range sample {
		if b == 0 {
			zeros[k%2]++
		}
	}
	// A quarter of the characters must be ASCII, so that a stray zero decides nothing.
	enough := len(sample) / 8
	switch {
	case zeros[1] > max(enough, 4*zeros[0]):
		return unicode.LittleEndian, true
	case zeros[0] > max(enough, 4*zeros[1]):
		return unicode.BigEndian, true
	}
	return unicode.LittleEndian, false
}

type failingReader struct{ err error }

func (r failingReader) Read([]byte) (int, error) { return 0, r.err }
