package export

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"strconv"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// pdfFile is a vg.Canvas. gonum's own for PDF garbles all text beyond ASCII, and takes no metadata.
// fpdf measures y down from the top, and vg up from the bottom.
type pdfFile struct {
	doc    *fpdf.Fpdf
	height float64
	images int
}

func newPDF(width, height vg.Length, about metadata) *pdfFile {
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: width.Points(), Ht: height.Points()}})
	doc.SetTitle(about.title, true)
	doc.SetSubject(about.command, true)
	doc.SetCreator(about.software, true)
	doc.AddUTF8FontFromBytes("LiberationSans", "", bytes.Clone(liberationsansregular.TTF)) // fpdf writes to it
	doc.AddPage()
	return &pdfFile{doc: doc, height: height.Points()}
}

func (f *pdfFile) save(w io.Writer) error { return f.doc.Output(w) }

func (f *pdfFile) place(p vg.Point) (x, y float64) { return p.X.Points(), f.height - p.Y.Points() }

func (f *pdfFile) Push()                        { f.doc.TransformBegin() }
func (f *pdfFile) Pop()                         { f.doc.TransformEnd() }
func (f *pdfFile) Rotate(radians float64)       { f.doc.TransformRotate(radians*180/math.Pi, 0, f.height) }
func (f *pdfFile) Translate(p vg.Point)         { f.doc.TransformTranslate(p.X.Points(), -p.Y.Points()) }
func (f *pdfFile) Scale(x, y float64)           { f.doc.TransformScale(100*x, 100*y, 0, f.height) }
func (f *pdfFile) SetLineWidth(width vg.Length) { f.doc.SetLineWidth(width.Points()) }
func (f *pdfFile) Stroke(path vg.Path)          { f.trace(path, "D") }
func (f *pdfFile) Fill(path vg.Path)            { f.trace(path, "F") }

func (f *pdfFile) SetLineDash(dashes []vg.Length, offset vg.Length) {
	var pattern []float64
	for _, dash := range dashes {
		pattern = append(pattern, dash.Points())
	}
	f.doc.SetDashPattern(pattern, offset.Points())
}

func (f *pdfFile) SetColor(colour color.Color) {
	c, _ := color.NRGBAModel.Convert(colour).(color.NRGBA)
	f.doc.SetDrawColor(int(c.R), int(c.G), int(c.B))
	f.doc.SetFillColor(int(c.R), int(c.G), int(c.B))
	f.doc.SetTextColor(int(c.R), int(c.G), int(c.B))
	f.doc.SetAlpha(float64(c.A)/math.MaxUint8, "Normal")
}

// trace knows the parts that charts have: straight lines, and the whole circles of glyphs.
func (f *pdfFile) trace(path vg.Path, style string) {
	for _, part := range path {
		x, y := f.place(part.Pos)
		switch part.Type {
		case vg.MoveComp:
			f.doc.MoveTo(x, y)
		case vg.LineComp:
			f.doc.LineTo(x, y)
		case vg.ArcComp:
			f.doc.ArcTo(x, y, part.Radius.Points(), part.Radius.Points(), 0, 0, 360)
		case vg.CloseComp:
			f.doc.ClosePath()
		}
	}
	f.doc.DrawPath(style)
}

func (f *pdfFile) FillString(face font.Face, at vg.Point, line string) {
	x, y := f.place(at)
	f.doc.SetFont("LiberationSans", "", face.Font.Size.Points())
	f.doc.Text(x, y, line)
}

func (f *pdfFile) DrawImage(area vg.Rectangle, picture image.Image) {
	var encoded bytes.Buffer
	f.doc.SetError(png.Encode(&encoded, picture))
	f.images++
	name := strconv.Itoa(f.images)
	options := fpdf.ImageOptions{ImageType: "png"}
	f.doc.RegisterImageOptionsReader(name, options, &encoded)
	left, top := f.place(vg.Point{X: area.Min.X, Y: area.Max.Y})
	f.doc.ImageOptions(name, left, top, area.Size().X.Points(), area.Size().Y.Points(), false, options, 0, "")
}
