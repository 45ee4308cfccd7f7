package text

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// wideEncoding is an encoding whose units are longer than a byte.
type wideEncoding struct {
	encoding.Encoding
	name      string
	bom       string
	unitBytes int
}

var (
	utf16LE = wideEncoding{unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "UTF-16", "\xff\xfe", 2}
	utf16BE = wideEncoding{unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), "UTF-16", "\xfe\xff", 2}
	utf32LE = wideEncoding{utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), "UTF-32", "\xff\xfe\x00\x00", 4}
	utf32BE = wideEncoding{utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), "UTF-32", "\x00\x00\xfe\xff", 4}
)

var binaryFormats = []struct{ signature, name string }{
	{"PK\x03\x04", "a spreadsheet (xlsx, ods) or another zip archive"},
	{"\xd0\xcf\x11\xe0", "an older Office file (xls, doc)"},
	{"\x1f\x8b", "a gzip archive"},
	{"\x93NUMPY", "a NumPy array"},
	{"MATLAB 5.0 MAT-file", "a MAT-file"},
	{"MATLAB 7.3 MAT-file", "a MAT-file"},
	{"\x89HDF", "an HDF5 file"},
	{"\x89PNG", "a PNG image"},
	{"\xff\xd8\xff", "a JPEG image"},
	{"%PDF-", "a PDF document"},
}

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// Decode turns UTF-8, UTF-16 or UTF-32 into UTF-8 with LF line ends and no byte-order
// mark. Bytes that are not UTF-8 are read as Windows-1252: names and numbers are
// ASCII, so the wrong code page can only garble a title or a comment.
func Decode(data []byte) (string, error) {
	for _, format := range binaryFormats {
		if bytes.HasPrefix(data, []byte(format.signature)) {
			return "", fmt.Errorf("it looks like %s, but must be plain text", format.name)
		}
	}
	if wide, ok := detectWide(data); ok {
		if len(data)%wide.unitBytes != 0 {
			return "", fmt.Errorf("it looks like %s text that is cut off in the middle of a character", wide.name)
		}
		var err error
		data, err = wide.NewDecoder().Bytes(data)
		if err != nil {
			return "", fmt.Errorf("it looks like damaged %s text: %w", wide.name, err)
		}
	}
	if bytes.IndexByte(data, 0) >= 0 {
		return "", errors.New("it has NUL bytes and looks like binary data, but must be plain text")
	}
	content := strings.TrimLeft(withWindows1252(data), "\ufeff")
	content = strings.TrimRight(content, "\x1a") // the end-of-file mark that Windows' copy appends
	return lineEnds.Replace(content), nil
}

func detectWide(data []byte) (wideEncoding, bool) {
	// UTF-32 goes first, as its little-endian mark begins with that of UTF-16.
	for _, wide := range []wideEncoding{utf32LE, utf32BE, utf16LE, utf16BE} {
		if bytes.HasPrefix(data, []byte(wide.bom)) {
			return wide, true
		}
	}
	switch {
	case mostlyASCII(data, 0):
		return utf16LE, true
	case mostlyASCII(data, 1):
		return utf16BE, true
	}
	return wideEncoding{}, false
}

// mostlyASCII reports whether over half of the byte pairs are a character of ASCII
// text, at lowByte, and a NUL. That cannot hold for both byte orders.
func mostlyASCII(data []byte, lowByte int) bool {
	count := 0
	for i := 0; i+1 < len(data); i += 2 {
		low, high := data[i+lowByte], data[i+1-lowByte]
		if high == 0 && (' ' <= low && low <= '~' || '\t' <= low && low <= '\r') {
			count++
		}
	}
	return count > len(data)/4
}

// withWindows1252 converts byte by byte, so that one pasted title does not spoil
// the UTF-8 around it.
func withWindows1252(data []byte) string {
	var out strings.Builder
	out.Grow(len(data))
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(data[0])
		}
		out.WriteRune(r)
		data = data[size:]
	}
	return out.String()
}
