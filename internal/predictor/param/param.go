// Package param names a scenario's parameters for Go code, so that the compiler checks each mention of one.
// Package model describes them, and holds their values.
package param

// ID identifies a parameter. Its text is the name of the flag.
type ID string

// The parameters, in the order of the controls.
const (
	Rows ID = "rows"
	Cols ID = "cols"

	L ID = "L"
	R ID = "R"
	K ID = "K"
	Q ID = "Q"

	Speed    ID = "speed"
	CSIDelay ID = "csi-delay"

	SNR         ID = "snr"
	Paths       ID = "paths"
	Samples     ID = "samples"
	Subcarriers ID = "subcarriers"
	Link        ID = "link"
	Ports       ID = "ports"
	Seed        ID = "seed"
	Draw        ID = "draw"

	Method    ID = "method"
	Order     ID = "order"
	OrderRule ID = "order-rule"
	Drift     ID = "drift"

	Channel     ID = "channel"
	Delays      ID = "delays"
	DelaySpread ID = "delay-spread"
	Heading     ID = "heading"

	CalibrationError ID = "calibration-error"
	PhaseNoise       ID = "phase-noise"
	LostSamples      ID = "lost-samples"
	LostAs           ID = "lost-as"
	Align            ID = "align"

	RowGap   ID = "dv"
	ColGap   ID = "dh"
	Carrier  ID = "carrier"
	Spacing  ID = "spacing"
	Interval ID = "interval"

	Holdout ID = "holdout"
)

// Sizes are the lengths of the CSI's axes, in the tensor's order.
var Sizes = []ID{Samples, Subcarriers, Rows, Cols}

// Group is a heading among the controls.
type Group string

// The groups, in the order of the controls.
const (
	PathGroup      Group = "Path"
	PanelGroup     Group = "Panel"
	PencilGroup    Group = "Pencil"
	MotionGroup    Group = "Motion"
	ChannelGroup   Group = "Channel"
	EstimatorGroup Group = "Estimator"
	ModelGroup     Group = "Model"
	ReceiverGroup  Group = "Receiver"
	RadioGroup     Group = "Radio"
	FileGroup      Group = "File"
)
