package model_test

import (
	"context"
	"fmt"
	"log"
	"math/cmplx"

	"github.com/mdmp-explorer/mdmp/model"
)

// A scenario is changed by settings, written as a user would type them, and then run and scored.
func Example() {
	scenario, err := model.Default().With(
		model.Setting{Name: "speed", Value: "60 km/h"},
		model.Setting{Name: "K", Value: "100"},
	)
	if err != nil {
		log.Fatal(err)
	}
	result, err := model.Run(context.Background(), scenario)
	if err != nil {
		log.Fatal(err)
	}

	outcome := result.Outcomes[0]
	fmt.Printf("%s found %d of %d paths\n", outcome.Method, outcome.Found(), len(result.Truth))
	fmt.Println("over 20 dB better than no prediction:", outcome.NMSEDB < result.NoPrediction.NMSEDB-20)
	fmt.Println("the Dopplers make most of the error:", outcome.ErrorShare.Doppler > 0.5)
	// Output:
	// mdmp found 6 of 6 paths
	// over 20 dB better than no prediction: true
	// the Dopplers make most of the error: true
}

// A function of your own is scored like any method. This one finds the one Doppler that the channel has on average.
func ExampleScenario_WithEstimator() {
	oneDoppler := func(_ context.Context, q model.Question) (model.Answer, error) {
		h := q.History
		size := h.Grid.SampleSize()
		var turn complex128
		for i, z := range h.Data[size:] {
			turn += z * cmplx.Conj(h.Data[i])
		}
		var answer model.Answer
		for _, aheadS := range q.AheadS {
			turned := cmplx.Rect(1, cmplx.Phase(turn)*aheadS/h.Grid.IntervalS)
			for _, z := range h.Sample(h.Grid.Samples - 1) {
				answer.CSI = append(answer.CSI, z*turned)
			}
		}
		return answer, nil
	}

	scenario, err := model.Default().WithEstimator("mine", oneDoppler)
	if err != nil {
		log.Fatal(err)
	}
	for _, paths := range []string{"1", "6"} {
		scenario, err = scenario.With(model.Setting{Name: "paths", Value: paths})
		if err != nil {
			log.Fatal(err)
		}
		result, err := model.Run(context.Background(), scenario)
		if err != nil {
			log.Fatal(err)
		}
		for _, outcome := range result.Outcomes {
			fmt.Printf("paths = %s, %s under -10 dB: %v\n", paths, outcome.Method, outcome.Err == nil && outcome.NMSEDB < -10)
		}
	}
	// Output:
	// paths = 1, mdmp under -10 dB: true
	// paths = 1, mine under -10 dB: true
	// paths = 6, mdmp under -10 dB: true
	// paths = 6, mine under -10 dB: false
}
