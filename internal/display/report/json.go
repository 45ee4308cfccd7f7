package report

import (
	"encoding/json"
	"io"
	"math"
	"slices"

	"github.com/mdmp-explorer/mdmp/internal/file/text"
	"github.com/mdmp-explorer/mdmp/internal/num/match"
	"github.com/mdmp-explorer/mdmp/internal/predictor/param"
	"github.com/mdmp-explorer/mdmp/model"
)

type runJSON struct {
	Schema       int           `json:"schema"`
	Scenario     Object        `json:"scenario"`
	Truth        []truthJSON   `json:"truth"`
	Warnings     []string      `json:"warnings"`
	Results      []outcomeJSON `json:"results"`
	NoPrediction *float64      `json:"no_prediction_nmse_db"`
	Bound        boundJSON     `json:"crb"`
	Input        []string      `json:"input,omitempty"`
}

type boundJSON struct {
	NMSEDB *float64 `json:"nmse_db"`
	Note   string   `json:"note"`
	Paths  []Object `json:"paths"`
}

func newBoundJSON(b model.Bound) boundJSON {
	out := boundJSON{Note: b.Absent, Paths: []Object{}}
	if b.Absent == "" {
		out.NMSEDB = &b.NMSEDB
	}
	for _, d := range b.Paths {
		out.Paths = append(out.Paths, DeviationJSON(d))
	}
	return out
}

type truthJSON struct {
	model.Path
	Aliased bool `json:"aliased"`
}

type outcomeJSON struct {
	Method       string       `json:"method"`
	NMSEDB       *float64     `json:"nmse_db"`
	Order        int          `json:"order"`
	Found        int          `json:"found"`
	ElapsedMs    float64      `json:"elapsed_ms"`
	TrustMs      *float64     `json:"trust_ms,omitempty"`
	TrustAtLeast bool         `json:"trust_at_least,omitempty"`
	Paths        []model.Path `json:"paths"`
	Holdout      []stepJSON   `json:"holdout,omitempty"`

	Unscored   string            `json:"unscored,omitempty"`
	SGCS       *float64          `json:"sgcs"`
	RMSE       *Object           `json:"rmse"`
	ErrorShare *model.ErrorShare `json:"error_share"`
	*pencilJSON
}

func newOutcomeJSON(o model.Outcome, heldOut bool) outcomeJSON {
	out := outcomeJSON{
		Method:     o.Method,
		NMSEDB:     score(o),
		Order:      len(o.Paths),
		Found:      o.Found(),
		ElapsedMs:  Milliseconds(o.Elapsed),
		Paths:      append([]model.Path{}, o.Paths...),
		ErrorShare: o.ErrorShare,
		Unscored:   o.Unscored,
	}
	if o.Unscored == "" {
		out.SGCS = &o.SGCS
	}
	if o.RMSE != nil {
		rmse := DeviationJSON(*o.RMSE)
		out.RMSE = &rmse
	}
	if heldOut {
		for i, delayMs := range o.Curve.DelayMs {
			out.Holdout = append(out.Holdout, stepJSON{delayMs, o.Curve.NMSEDB[i]})
		}
	}
	return out
}

// DeviationJSON has a field for each of a path's values.
func DeviationJSON(d model.Deviation) (fields Object) {
	for _, v := range []match.Value{match.EOD, match.AOD, match.Delay, match.Doppler} {
		fields = append(fields, Field{v.Key(), Number(v.Of(d))})
	}
	return fields
}

type stepJSON struct {
	DelayMs float64 `json:"csi_delay_ms"`
	NMSEDB  float64 `json:"nmse_db"`
}

// Field is a name and a value that is already JSON.
type Field struct {
	Name  string
	Value json.RawMessage
}

// Object is a JSON object that keeps the order of its fields.
type Object []Field

// MarshalJSON implements json.Marshaler.
func (o Object) MarshalJSON() ([]byte, error) {
	out := []byte{'{'}
	for i, field := range o {
		if i > 0 {
			out = append(out, ',')
		}
		out = append(append(append(out, String(field.Name)...), ':'), field.Value...)
	}
	return append(out, '}'), nil
}

// String returns text as JSON.
func String(text string) json.RawMessage {
	encoded, _ := json.Marshal(text) // a string always encodes
	return encoded
}

// Number returns a value as JSON, where an infinity or NaN is null.
func Number(value float64) json.RawMessage {
	if math.IsInf(value, 0) || math.IsNaN(value) {
		return json.RawMessage("null")
	}
	encoded, _ := json.Marshal(value)
	return encoded
}

// ParamJSON returns the value in force.
func ParamJSON(p *model.Param, s model.Scenario) json.RawMessage {
	if p.Choices != nil {
		return String(p.Text(s))
	}
	return Number(p.Value(s))
}

func score(o model.Outcome) *float64 {
	if o.Unscored != "" {
		return nil
	}
	return &o.NMSEDB
}

// WriteJSON writes a result in schema 1. trusts may be nil, and input says how a recording was read.
func WriteJSON(w io.Writer, r *model.Result, trusts []model.Trust, input ...string) error {
	out := runJSON{
		Schema:       1,
		Scenario:     Object{{"name", String(text.Printable(r.Scenario.Name))}},
		Truth:        []truthJSON{},
		Warnings:     withDiagnoses(r, r.Faults()), // so that a script can take any warning for a fault
		NoPrediction: score(r.NoPrediction),
		Bound:        newBoundJSON(r.Bound),
		Input:        input,
	}
	for _, p := range model.Params() {
		if p.AppliesTo(r.Scenario) || slices.Contains(param.Sizes, p.ID()) {
			out.Scenario = append(out.Scenario, Field{p.Key(), ParamJSON(p, r.Scenario)})
		}
	}
	outcomes := r.Outcomes
	heldOut := r.Scenario.Holdout() > 0
	if heldOut {
		outcomes = r.WithNoPrediction()
	}
	for _, p := range r.Truth {
		out.Truth = append(out.Truth, truthJSON{p, p.Aliased != model.Aliases{}})
	}
	for _, o := range outcomes {
		one := newOutcomeJSON(o, heldOut)
		one.pencilJSON = newPencilJSON(r, o)
		out.Results = append(out.Results, one)
	}
	for i, trust := range trusts {
		if trust.Unjudged {
			continue
		}
		out.Results[i].TrustMs = &trust.HorizonMs
		out.Results[i].TrustAtLeast = trust.AtLeast
	}
	return WriteIndented(w, out)
}

// WriteIndented writes a value as JSON that people can read too.
func WriteIndented[T any](w io.Writer, value T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}
