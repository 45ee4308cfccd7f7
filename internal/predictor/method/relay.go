package method

import (
	"context"
	"fmt"
)

// relayDB is how much better an entrant must predict a step to take it over. Less would buy noise with another fit.
const relayDB = 1

// leg is an entrant that predicts the steps up to one, and by how much it did better there than the next leg's.
type leg struct {
	entrant
	lastStep int // counted from 0
	gainDB   float64
}

// legsBefore returns the entrants that beat the winner on the first steps, the farthest first.
// A linear predictor is often far the best on the next sample, and soon falls behind a fit of paths.
func legsBefore(winner entrant, list []entrant, reach int) (legs []leg) {
	current := winner
	for step := reach - 2; step >= 0; step-- {
		atStep := func(e entrant) float64 { return e.meanErrorDB(step, step+1) + e.handicapDB }
		rival := best(list, atStep)
		if gainDB := atStep(current) - atStep(rival); gainDB > relayDB && len(rival.trials) > 0 {
			legs = append(legs, leg{entrant: rival, lastStep: step, gainDB: gainDB + rival.handicapDB - current.handicapDB})
			current = rival
		}
	}
	return legs
}

// handoverS is the CSI delay midway between the leg's last step and the next.
func (l leg) handoverS() float64 {
	misses := l.trials[0]
	last := len(misses) - 1
	return (misses[min(l.lastStep, last)].CSIDelayS + misses[min(l.lastStep+1, last)].CSIDelayS) / 2
}

// withLeg lets a leg predict the first steps in a model's place, and adds that to its first note.
func withLeg(ctx context.Context, in Input, model Model, l leg) (Model, error) {
	near, err := fitEntrant(ctx, in, l.entrant)
	if err != nil {
		return Model{}, err
	}
	model.Predictor = relay{near: near.Predictor, far: model.Predictor, handoverS: l.handoverS()}
	model.Bytes += near.Bytes
	const sentence = " Up to %d ahead it takes %s, which did %.1f dB better there."
	model.Notes[0] += fmt.Sprintf(sentence, l.lastStep+1, l.entrant, l.gainDB)
	return model, nil
}

// relay predicts with one model before a CSI delay, and with another from there on.
type relay struct {
	near, far Predictor
	handoverS float64
}

func (r relay) Predict(ctx context.Context, dst []complex128, csiDelayS float64) {
	if csiDelayS < r.handoverS {
		r.near.Predict(ctx, dst, csiDelayS)
	} else {
		r.far.Predict(ctx, dst, csiDelayS)
	}
}
