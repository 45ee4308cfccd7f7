package export

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"html"
	"image/png"
	"io"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/mdmp-explorer/mdmp/internal/file/text"
	"github.com/mdmp-explorer/mdmp/internal/run/build"
)

// file is a canvas that can be saved in one format, with its metadata.
type file interface {
	vg.Canvas
	save(w io.Writer) error
}

type metadata struct{ title, command, software string }

func newFile(format string, width, height vg.Length, page Page) file {
	about := metadata{text.Printable(page.Title), text.Printable(page.Command), "mdmp " + build.Version()}
	switch format {
	case "png":
		return pngFile{vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(pngDPI)), about}
	case "pdf":
		return newPDF(width, height, about)
	}
	return svgFile{vgsvg.New(width, height), about}
}

// pngDPI is the least that journals ask for.
const pngDPI = 300

type pngFile struct {
	*vgimg.Canvas
	metadata
}

// save adds chunks that Go's encoder does not write: the size of a pixel, and UTF-8 text.
func (f pngFile) save(w io.Writer) error {
	const headerBytes = 33 // the signature and IHDR, which must come first
	var plain bytes.Buffer
	if err := png.Encode(&plain, f.Image()); err != nil {
		return err
	}
	perMetre := binary.BigEndian.AppendUint32(nil, pngDPI*10_000/254)
	const inMetres, uncompressed = "\x01", "\x00\x00\x00\x00\x00"
	_, err := w.Write(slices.Concat(
		plain.Next(headerBytes),
		pngChunk("pHYs"+string(perMetre)+string(perMetre)+inMetres),
		pngChunk("iTXt"+"Title"+uncompressed+f.title),
		pngChunk("iTXt"+"Comment"+uncompressed+f.command),
		pngChunk("iTXt"+"Software"+uncompressed+f.software),
		plain.Bytes(),
	))
	return err
}

// pngChunk puts the length before a chunk's type and data, and the checksum after them.
func pngChunk(body string) []byte {
	const typeBytes = 4
	chunk := binary.BigEndian.AppendUint32(nil, uint32(len(body)-typeBytes))
	chunk = append(chunk, body...)
	return binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE([]byte(body)))
}

type svgFile struct {
	*vgsvg.Canvas
	metadata
}

func (f svgFile) save(w io.Writer) error {
	var plain strings.Builder
	if _, err := f.WriteTo(&plain); err != nil {
		return err
	}
	// Arial has the same widths, and stands in where Liberation is not installed.
	svg := strings.ReplaceAll(plain.String(), "font-family:Liberation Sans", "font-family:Liberation Sans,Arial,sans-serif")
	head, body, _ := strings.Cut(svg, "<g")
	_, err := fmt.Fprintf(w, "%s<title>%s</title>\n<desc>%s</desc>\n<metadata>%s</metadata>\n<g%s",
		head, html.EscapeString(f.title), html.EscapeString(f.command), html.EscapeString(f.software), body)
	return err
}
