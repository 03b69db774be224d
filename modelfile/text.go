package modelfile

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/optlayer/optlayer/internal/files/textfile"
	"github.com/optlayer/optlayer/ipm"
)

// otherArchives lets an error name the compression instead of quoting its bytes.
var otherArchives = map[string]string{
	"BZh91AY&SY":       "bzip2",
	"PK\x03\x04":       "zip",
	"\xfd7zXZ":         "xz",
	"\x28\xb5\x2f\xfd": "zstd",
}

// loadText returns all of r as UTF-8 with lines that end in \n. It reports
// whether the encoding had to be guessed.
func loadText(r io.Reader, limit int64) (text string, guessed bool, err error) {
	data, err := unpack(r, limit)
	if err != nil {
		return "", false, err
	}
	for magic, archive := range otherArchives {
		if bytes.HasPrefix(data, []byte(magic)) {
			return "", false, errorAt(0, "the file is compressed with "+archive+", expected gzip or plain text")
		}
	}
	if guessed = !utf8.Valid(data); guessed {
		if data, err = charmap.Windows1252.NewDecoder().Bytes(data); err != nil {
			return "", false, err
		}
	}
	text = strings.TrimRight(string(data), "\x1a") // the end-of-file mark of DOS
	text = strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
	if zero := strings.IndexByte(text, 0); zero >= 0 {
		return "", false, errorAt(1+strings.Count(text[:zero], "\n"), "found a zero byte, expected text")
	}
	if strings.TrimSpace(text) == "" {
		return "", false, errorAt(0, "the file is empty, expected a model")
	}
	return text, guessed, nil
}

// unpack undoes gzip and UTF-16.
func unpack(r io.Reader, limit int64) ([]byte, error) {
	source := bufio.NewReader(&limitedReader{r, limit, limit})
	magic, err := source.Peek(2)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if string(magic) != "\x1f\x8b" {
		return io.ReadAll(textfile.NewReader(source))
	}
	var data []byte
	inflated, err := gzip.NewReader(source)
	if err == nil {
		data, err = io.ReadAll(textfile.NewReader(&limitedReader{inflated, limit, limit}))
	}
	if err != nil && !errors.Is(err, ipm.ErrTooLarge) {
		return nil, &ReadError{Reason: "the gzip data is damaged or cut short: " + err.Error(), Err: err}
	}
	return data, err
}

// limitedReader fails past its limit, where io.LimitedReader would feign the end of the file.
type limitedReader struct {
	source      io.Reader
	limit, left int64
}

func (r *limitedReader) Read(p []byte) (int, error) {
	n, err := r.source.Read(p)
	if r.left -= int64(n); r.left < 0 {
		return 0, tooLarge(r.limit)
	}
	return n, err
}

func tooLarge(limit int64) error {
	size := fmt.Sprintf("%d bytes", limit)
	if limit%(1<<20) == 0 {
		size = fmt.Sprintf("%d MiB", limit>>20)
	}
	return &ReadError{Reason: "the model is too large: its text exceeds the limit of " + size, Err: ipm.ErrTooLarge}
}

// plainSpaces replaces the no-break spaces of text that was copied from a web page.
func plainSpaces(text string) string { return strings.ReplaceAll(text, "\u00a0", " ") }

func isSpace(c byte) bool { return c == ' ' || '\t' <= c && c <= '\r' }

func isDigit(c byte) bool { return '0' <= c && c <= '9' }
